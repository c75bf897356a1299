#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/system/exec/protocol.h"
#include "sim/system/exec/reach/kernel.h"
#include "sim/system/exec/supervisor/adapter_names.h"

#define LOW(word) (uint8_t)(word)
#define HIGH(word) (uint8_t)((word) >> 8)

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

// The machine's file, with `line` in front of `before` unless it has such a line.
static void add_line(tree_t *tree, const char *path, const char *before, const char *line)
{
    buffer_t real = {0};
    problem_t unread;
    file_read(path, 1 << 20, &real, &unread);
    const char *text = buffer_text(&real), *place = strstr(text, before);
    int split = place ? (int)(place - text) : (int)real.size;
    char *folder = path_folder(path);
    tree_enter(tree, "%s", folder);
    tree_put(tree, path_name(path), "%.*s%s%s", split, text,
             strstr(text, ADAPTER_PREFIX) ? "" : line, text + split);
    free(folder);
    buffer_free(&real);
}

// One configuration with one vendor's interface and two bulk endpoints, as an FT232R has.
static void put_descriptors(tree_t *tree, uint16_t vendor, uint16_t product)
{
    // clang-format off
    const uint8_t bytes[] = {
        18, 1, 0x00, 0x02, 0, 0, 0, 8, LOW(vendor), HIGH(vendor), LOW(product), HIGH(product),
            0x00, 0x06, 1, 2, 3, 1,
        9, 2, 32, 0, 1, 1, 0, 0xA0, 45,
        9, 4, 0, 0, 2, 0xFF, 0xFF, 0xFF, 2,
        7, 5, 0x81, 2, 64, 0, 0,
        7, 5, 0x02, 2, 64, 0, 0,
    };
    // clang-format on
    tree_put_bytes(tree, "descriptors", bytes, sizeof bytes);
}

static void put_attributes(tree_t *tree, const char *const (*pairs)[2], size_t count)
{
    for (size_t i = 0; i < count; i++)
        tree_put(tree, pairs[i][0], "%s\n", pairs[i][1]);
}

void adapters_write_common(tree_t *tree)
{
    add_line(tree, TTY_DRIVERS, "pty_slave ",
             "usbserial            /dev/ttyUSB   188 0-511 serial\n");
    add_line(tree, DEVICE_MAJORS, "\nBlock devices:", "188 ttyUSB\n");
    tree_enter(tree, "/run/udev");
    if (!path_exists("/run/udev/control")) // without it, libudev's monitors do not listen
        tree_put(tree, "control", "%s", "");
    tree_enter(tree, "/sys/bus/usb/drivers/usb");
    tree_enter(tree, USB_ROOT);
    tree_put(tree, "uevent", "DEVTYPE=usb_device\nDRIVER=usb\nBUSNUM=" USB_BUS "\nDEVNUM=001\n");
}

static void write_device(tree_t *tree, const shown_adapter_t *adapter)
{
    static const char *const fixed[][2] = {
        {"busnum", USB_BUS},         {"bcdDevice", "0600"},     {"bDeviceClass", "00"},
        {"bDeviceSubClass", "00"},   {"bDeviceProtocol", "00"}, {"bConfigurationValue", "1"},
        {"bNumConfigurations", "1"}, {"bNumInterfaces", " 1"},  {"bMaxPacketSize0", "8"},
        {"bMaxPower", "90mA"},       {"bmAttributes", "a0"},    {"speed", "12"},
        {"version", " 2.00"},        {"maxchild", "0"},         {"authorized", "1"},
        {"removable", "removable"},
    };
    const adapter_news_t *news = &adapter->news;
    put_attributes(tree, fixed, COUNT_OF(fixed));
    tree_put(tree, "idVendor", "%04x\n", news->vendor_id);
    tree_put(tree, "idProduct", "%04x\n", news->product_id);
    tree_put(tree, "manufacturer", "%s\n", news->manufacturer);
    tree_put(tree, "product", "%s\n", news->product);
    tree_put(tree, "serial", "%s\n", news->id);
    tree_put(tree, "devpath", "%d\n", adapter->number + 1);
    tree_put(tree, "devnum", "%d\n", adapter->number + 2);
    put_descriptors(tree, news->vendor_id, news->product_id);
}

static void write_interface(tree_t *tree)
{
    static const char *const fixed[][2] = {
        {"bInterfaceNumber", "00"},   {"bAlternateSetting", " 0"},  {"bInterfaceClass", "ff"},
        {"bInterfaceSubClass", "ff"}, {"bInterfaceProtocol", "ff"}, {"bNumEndpoints", "02"},
    };
    put_attributes(tree, fixed, COUNT_OF(fixed));
}

void adapter_show_latency(tree_t *tree, const shown_adapter_t *adapter)
{
    adapter_names_t names = adapter_names(adapter);
    if (strcmp(names.driver, "ftdi_sio") != 0)
        return;
    tree_enter(tree, "%s", names.node[NODE_PORT]);
    tree_put_writable(tree, "latency_timer", adapter->news.low_latency ? "1\n" : "16\n");
}

// The folder of a node's driver, which the caller frees; or NULL.
static char *driver_of(const adapter_names_t *names, node_t node)
{
    return node == NODE_TTY ? NULL
                            : text_format("/sys/bus/%s/drivers/%s", adapter_subsystem(node),
                                          node == NODE_DEVICE ? "usb" : names->driver);
}

static void write_node(tree_t *tree, const shown_adapter_t *adapter, node_t node)
{
    adapter_names_t names = adapter_names(adapter);
    buffer_t uevent = {0};
    adapter_append_uevent(adapter, node, &uevent);
    tree_enter(tree, "%s", names.node[node]);
    tree_put_writable(tree, "uevent", buffer_text(&uevent));
    buffer_free(&uevent);
    char *driver = driver_of(&names, node);
    char *subsystem = text_format("/sys/%s/%s", driver ? "bus" : "class", adapter_subsystem(node));
    tree_link(tree, "subsystem", subsystem);
    tree_link(tree, driver ? "driver" : "device", driver ? driver : names.node[NODE_PORT]);
    free(subsystem);
    free(driver);
    if (node == NODE_DEVICE)
        write_device(tree, adapter);
    else if (node == NODE_INTERFACE)
        write_interface(tree);
    else if (node == NODE_PORT)
        tree_put(tree, "port_number", "0\n");
    if (names.number[node][0])
        tree_put(tree, "dev", "%s\n", names.number[node]);
}

static void put_record(tree_t *tree, const shown_adapter_t *adapter, node_t node)
{
    adapter_names_t names = adapter_names(adapter);
    char name[PLACE_SIZE];
    if (names.number[node][0])
        text_fit(name, sizeof name, "c%s", names.number[node]);
    else
        text_fit(name, sizeof name, "+%s:%s", adapter_subsystem(node), path_name(names.node[node]));
    buffer_t record = {0};
    if (node == NODE_TTY)
        buffer_printf(&record, "S:%s\nS:%s\n", names.by_id + strlen("/dev/"),
                      names.by_path + strlen("/dev/"));
    adapter_append_findings(adapter, node, "E:", &record);
    tree_enter(tree, "/run/udev/data");
    tree_put(tree, name, "%sI:1\nV:1\n", buffer_text(&record));
    buffer_free(&record);
}

static void put_link_at(tree_t *tree, const char *path, const char *target)
{
    char *folder = path_folder(path);
    tree_enter(tree, "%s", folder);
    tree_link(tree, path_name(path), target);
    tree_prune(tree, folder);
    free(folder);
}

// All that is outside the adapter's own folder, and by which it is found.
static void link_up(tree_t *tree, const shown_adapter_t *adapter)
{
    adapter_names_t names = adapter_names(adapter);
    for (node_t node = 0; node < NODE_COUNT; node++) {
        const char *path = names.node[node];
        char *driver = driver_of(&names, node);
        put_record(tree, adapter, node);
        if (driver) {
            tree_enter(tree, "%s", driver);
            tree_link(tree, path_name(path), path);
        }
        tree_enter(tree, driver ? "/sys/bus/%s/devices" : "/sys/class/%s", adapter_subsystem(node));
        tree_link(tree, path_name(path), path);
        tree_enter(tree, "/sys/dev/char");
        if (names.number[node][0])
            tree_link(tree, names.number[node], path);
        free(driver);
    }
    char port[32];
    text_fit(port, sizeof port, "/dev/%s", names.tty);
    tree_enter(tree, "/dev/char");
    tree_link(tree, names.number[NODE_TTY], port);
    put_link_at(tree, names.by_id, port);
    put_link_at(tree, names.by_path, port);
    tree_prune(tree, "/dev/serial");
}

static void link_port(tree_t *tree, const shown_adapter_t *adapter, const char *port)
{
    char place[32];
    snprintf(place, sizeof place, "%u %d", adapter->news.index, adapter->number);
    tree_enter(tree, "%s", "");
    if (adapter->pty_link[0])
        tree_link_as_is(tree, adapter->pty_link, place);
    tree_enter(tree, "/dev");
    tree_link_as_is(tree, adapter_names(adapter).tty, port);
}

void adapter_show(tree_t *tree, shown_adapter_t *adapter, const char *dir)
{
    for (node_t node = 0; node < NODE_COUNT; node++)
        write_node(tree, adapter, node);
    adapter_show_latency(tree, adapter);
    char *port = path_join(dir, adapter->news.id);
    struct stat pty;
    if (stat(port, &pty) == 0)
        snprintf(adapter->pty_link, sizeof adapter->pty_link, PTY_LINK, minor(pty.st_dev),
                 minor(pty.st_rdev));
    link_port(tree, adapter, port);
    link_up(tree, adapter);
    free(port);
}

void adapter_hide(tree_t *tree, shown_adapter_t *adapter)
{
    tree->removing = true;
    link_up(tree, adapter);
    link_port(tree, adapter, "");
    tree->removing = false;
    adapter->pty_link[0] = 0;
    tree_remove_folder(tree, adapter_names(adapter).node[NODE_DEVICE]);
}
