#include "sim/exec/adapters.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/files.h"
#include "sim/base/memory.h"
#include "sim/exec/protocol.h"

// USB_BUS is one that no real machine reaches, so libusb cannot take ours for another device.
enum { USB_SERIAL_MAJOR = 188, USB_BUS = 250 };

// Writes entries into one folder after another, and keeps the first failure.
typedef struct {
    const char *root;
    char *folder;
    problem_t *problem;
    bool good;
} writer_t;

// Takes `folder`.
static void enter(writer_t *writer, char *folder)
{
    free(writer->folder);
    writer->folder = folder;
    writer->good = writer->good && folder_make(folder, writer->problem);
}

static void check(writer_t *writer, bool good, const char *path)
{
    if (writer->good && !good)
        writer->good = problem_set(writer->problem, "%s: cannot write it: %s; check TMPDIR", path,
                                   strerror(errno));
}

__attribute__((format(printf, 3, 4))) static void put_file(writer_t *writer, const char *name,
                                                           const char *format, ...)
{
    char *path = path_join(writer->folder, name);
    FILE *file = fopen(path, "we");
    if (file) {
        va_list arguments;
        va_start(arguments, format);
        vfprintf(file, format, arguments);
        va_end(arguments);
    }
    check(writer, file && fclose(file) == 0, path);
    free(path);
}

// Takes `target`.
static void put_link(writer_t *writer, const char *name, char *target)
{
    char *path = path_join(writer->folder, name);
    check(writer, symlink(target, path) == 0, path);
    free(path);
    free(target);
}

// A link, as sysfs has them, to a path under /sys.
static void put_sys_link(writer_t *writer, const char *name, const char *target)
{
    buffer_t up = {0};
    const char *below_sys = writer->folder + strlen(writer->root) + strlen("/sys");
    for (const char *slash = below_sys; (slash = strchr(slash, '/')); slash++)
        buffer_append_text(&up, "../");
    put_link(writer, name, text_format("%s%s", buffer_text(&up), target));
    buffer_free(&up);
}

static const char *manufacturer_of(const adapter_t *adapter)
{
    return adapter->usb.manufacturer ? adapter->usb.manufacturer : "oledsim";
}

static const char *product_of(const adapter_t *adapter)
{
    return adapter->usb.product ? adapter->usb.product : adapter->type;
}

static const char *driver_of(const adapter_t *adapter)
{
    return adapter->usb.vendor_id == 0x067B ? "pl2303" : "ftdi_sio";
}

static void write_usb_device(writer_t *writer, const adapter_t *adapter, int number)
{
    enter(writer, text_format("%s" ADAPTER_DEVICES "/usb%d/%d-%d", writer->root, USB_BUS, USB_BUS,
                              number + 1));
    put_file(writer, "uevent", "DEVTYPE=usb_device\nDRIVER=usb\nPRODUCT=%x/%x/100\n",
             adapter->usb.vendor_id, adapter->usb.product_id);
    put_file(writer, "idVendor", "%04x\n", adapter->usb.vendor_id);
    put_file(writer, "idProduct", "%04x\n", adapter->usb.product_id);
    put_file(writer, "manufacturer", "%s\n", manufacturer_of(adapter));
    put_file(writer, "product", "%s\n", product_of(adapter));
    put_file(writer, "serial", "%s\n", adapter->id);
    put_file(writer, "busnum", "%d\n", USB_BUS);
    put_file(writer, "devnum", "%d\n", number + 2);
    put_file(writer, "bNumInterfaces", " 1\n");
    put_sys_link(writer, "subsystem", "bus/usb");
}

// The chain that the kernel makes: USB device, interface, serial port, tty.
static void write_sysfs(writer_t *writer, const adapter_t *adapter, int number, const char *name)
{
    write_usb_device(writer, adapter, number);

    enter(writer, text_format("%s/%s:1.0", writer->folder, path_name(writer->folder)));
    put_file(writer, "uevent", "DEVTYPE=usb_interface\nDRIVER=%s\nPRODUCT=%x/%x/100\n",
             driver_of(adapter), adapter->usb.vendor_id, adapter->usb.product_id);
    put_file(writer, "bInterfaceNumber", "00\n");
    put_sys_link(writer, "subsystem", "bus/usb");

    enter(writer, path_join(writer->folder, name));
    char *driver = text_format("bus/usb-serial/drivers/%s", driver_of(adapter));
    put_file(writer, "uevent", "DRIVER=%s\n", driver_of(adapter));
    put_sys_link(writer, "subsystem", "bus/usb-serial");
    put_sys_link(writer, "driver", driver);
    free(driver);

    enter(writer, text_format("%s/tty/%s", writer->folder, name));
    put_file(writer, "uevent", "MAJOR=%d\nMINOR=%d\nDEVNAME=%s\n", USB_SERIAL_MAJOR, number, name);
    put_file(writer, "dev", "%d:%d\n", USB_SERIAL_MAJOR, number);
    put_link(writer, "device", text_format("../../../%s", name));
    put_sys_link(writer, "subsystem", "class/tty");

    char *tty = text_copy(writer->folder + strlen(writer->root) + strlen("/sys/"));
    enter(writer, path_join(writer->root, "sys/class/tty"));
    put_sys_link(writer, name, tty);
    free(tty);
}

// Takes `text`, and returns it with what udev keeps out of names replaced.
static char *udev_word(char *text)
{
    for (char *at = text; *at; at++) {
        if (!isalnum((unsigned char)*at) && !strchr("#+-.:=@_", *at))
            *at = '_';
    }
    return text;
}

static void write_udev(writer_t *writer, const adapter_t *adapter, int number, const char *name)
{
    char *vendor = udev_word(text_copy(manufacturer_of(adapter)));
    char *model = udev_word(text_copy(product_of(adapter)));
    char *link = text_format("usb-%s_%s_%s-if00-port0", vendor, model, adapter->id);
    char *record = text_format("c%d:%d", USB_SERIAL_MAJOR, number);

    enter(writer, path_join(writer->root, "dev/serial/by-id"));
    put_link(writer, link, text_format("../../%s", name));
    enter(writer, path_join(writer->root, "run/udev/data"));
    put_file(writer, record,
             "S:serial/by-id/%s\nI:1\nE:ID_BUS=usb\nE:ID_VENDOR_ID=%04x\nE:ID_MODEL_ID=%04x\n"
             "E:ID_VENDOR=%s\nE:ID_VENDOR_ENC=%s\nE:ID_MODEL=%s\nE:ID_MODEL_ENC=%s\n"
             "E:ID_SERIAL=%s_%s_%s\nE:ID_SERIAL_SHORT=%s\nE:ID_USB_INTERFACE_NUM=00\n"
             "E:ID_USB_DRIVER=%s\nV:1\n",
             link, adapter->usb.vendor_id, adapter->usb.product_id, vendor,
             manufacturer_of(adapter), model, product_of(adapter), vendor, model, adapter->id,
             adapter->id, driver_of(adapter));
    free(record);
    free(link);
    free(model);
    free(vendor);
}

static bool exists_in(const char *folder, int number)
{
    char path[64];
    snprintf(path, sizeof path, "%s/" ADAPTER_PREFIX "%d", folder, number);
    return path_exists(path);
}

int adapter_free_number(int first)
{
    int number = first;
    while (exists_in("/dev", number) || exists_in("/sys/class/tty", number))
        number++;
    return number;
}

bool adapter_write(const adapter_t *adapter, int number, const char *root, const char *dir,
                   problem_t *problem)
{
    char name[32];
    snprintf(name, sizeof name, ADAPTER_PREFIX "%d", number);
    writer_t writer = {root, NULL, problem, true};
    enter(&writer, path_join(root, "dev"));
    put_link(&writer, name, path_join(dir, adapter->id));
    write_sysfs(&writer, adapter, number, name);
    write_udev(&writer, adapter, number, name);
    free(writer.folder);
    return writer.good;
}
