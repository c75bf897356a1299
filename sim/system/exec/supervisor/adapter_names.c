#include "sim/system/exec/supervisor/adapter_names.h"

#include <ctype.h>
#include <string.h>

#include "sim/system/exec/protocol.h"
#include "sim/system/exec/reach/kernel.h"
#include "sim/system/pty/call.h"

enum { USB_DEVICE_MAJOR = 189, FIRST_USB_MINOR = 249 * 128 }; // of USB_BUS

static bool is_plain(char letter)
{
    return isalnum((unsigned char)letter) || strchr("#+-.:=@_", letter);
}

static void spell_as_word(char *word, const char *text)
{
    for (; *text; text++)
        *word++ = (char)(is_plain(*text) ? *text : '_');
}

static const char *driver_for(uint16_t vendor)
{
    switch (vendor) {
    case 0x067B:
        return "pl2303";
    case 0x10C4:
        return "cp210x";
    default:
        return "ftdi_sio";
    }
}

#define NAME(field, ...) text_fit(names.field, sizeof names.field, __VA_ARGS__)

adapter_names_t adapter_names(const shown_adapter_t *adapter)
{
    adapter_names_t names = {.driver = driver_for(adapter->news.vendor_id)};
    int socket = adapter->number + 1;
    spell_as_word(names.vendor, adapter->news.manufacturer);
    spell_as_word(names.model, adapter->news.product);
    NAME(tty, ADAPTER_PREFIX "%d", adapter->number);
    NAME(node[NODE_DEVICE], USB_ROOT "/" USB_BUS "-%d", socket);
    NAME(node[NODE_INTERFACE], "%s/" USB_BUS "-%d:1.0", names.node[NODE_DEVICE], socket);
    NAME(node[NODE_PORT], "%s/%s", names.node[NODE_INTERFACE], names.tty);
    NAME(node[NODE_TTY], "%s/tty/%s", names.node[NODE_PORT], names.tty);
    NAME(number[NODE_DEVICE], "%d:%d", USB_DEVICE_MAJOR, FIRST_USB_MINOR + socket);
    NAME(number[NODE_TTY], "%d:%d", USB_SERIAL_MAJOR, adapter->number);
    NAME(path, "platform-oledsim-usb-0:%d:1.0", socket);
    NAME(by_id, "/dev/serial/by-id/usb-%s_%s_%s-if00-port0", names.vendor, names.model,
         adapter->news.id);
    NAME(by_path, "/dev/serial/by-path/%s-port0", names.path);
    return names;
}

const char *adapter_subsystem(node_t node)
{
    return node == NODE_TTY ? "tty" : node == NODE_PORT ? "usb-serial" : "usb";
}

const char *adapter_node_type(node_t node)
{
    return node == NODE_DEVICE ? "usb_device" : node == NODE_INTERFACE ? "usb_interface" : NULL;
}

void adapter_append_uevent(const shown_adapter_t *adapter, node_t node, buffer_t *out)
{
    const adapter_news_t *news = &adapter->news;
    adapter_names_t names = adapter_names(adapter);
    if (node == NODE_TTY) {
        buffer_printf(out, "MAJOR=%d\nMINOR=%d\nDEVNAME=%s\n", USB_SERIAL_MAJOR, adapter->number,
                      names.tty);
        return;
    }
    buffer_printf(out, "DRIVER=%s\n", node == NODE_DEVICE ? "usb" : names.driver);
    if (adapter_node_type(node))
        buffer_printf(out, "DEVTYPE=%s\nPRODUCT=%x/%x/600\nTYPE=0/0/0\n", adapter_node_type(node),
                      news->vendor_id, news->product_id);
    if (node == NODE_DEVICE)
        buffer_printf(out,
                      "MAJOR=%d\nMINOR=%d\nDEVNAME=bus/usb/" USB_BUS "/%03d\nBUSNUM=" USB_BUS
                      "\nDEVNUM=%03d\n",
                      USB_DEVICE_MAJOR, FIRST_USB_MINOR + adapter->number + 1, adapter->number + 2,
                      adapter->number + 2);
    if (node == NODE_INTERFACE)
        buffer_printf(out,
                      "INTERFACE=255/255/255\n"
                      "MODALIAS=usb:v%04Xp%04Xd0600dc00dsc00dp00icFFiscFFipFFin00\n",
                      news->vendor_id, news->product_id);
}

static void append_encoded(buffer_t *out, const char *text)
{
    for (; *text; text++) {
        if (is_plain(*text))
            buffer_append(out, text, 1);
        else
            buffer_printf(out, "\\x%02x", (unsigned char)*text);
    }
    buffer_append_text(out, "\n");
}

// udev gives each of these under two names.
static void append_identity(const shown_adapter_t *adapter, const char *prefix, const char *family,
                            buffer_t *out)
{
    const adapter_news_t *news = &adapter->news;
    adapter_names_t names = adapter_names(adapter);
#define FACT(name, ...) buffer_printf(out, "%s%s" name, prefix, family, __VA_ARGS__)
    FACT("VENDOR_ID=%04x\n", news->vendor_id);
    FACT("MODEL_ID=%04x\n", news->product_id);
    FACT("REVISION=%s\n", "0600");
    FACT("VENDOR=%s\n", names.vendor);
    FACT("MODEL=%s\n", names.model);
    FACT("SERIAL=%s_%s_%s\n", names.vendor, names.model, news->id);
    FACT("SERIAL_SHORT=%s\n", news->id);
    FACT("%s=", "VENDOR_ENC");
    append_encoded(out, news->manufacturer);
    FACT("%s=", "MODEL_ENC");
    append_encoded(out, news->product);
}

void adapter_append_findings(const shown_adapter_t *adapter, node_t node, const char *prefix,
                             buffer_t *out)
{
    if (node != NODE_DEVICE && node != NODE_TTY)
        return;
    append_identity(adapter, prefix, "ID_", out);
    append_identity(adapter, prefix, "ID_USB_", out);
    adapter_names_t names = adapter_names(adapter);
    const char *family = "ID_";
    FACT("BUS=%s\n", "usb");
    FACT("USB_INTERFACES=%s\n", ":ffffff:");
    if (node == NODE_DEVICE)
        return;
    FACT("TYPE=%s\n", "generic");
    FACT("USB_INTERFACE_NUM=%s\n", "00");
    FACT("USB_DRIVER=%s\n", names.driver);
    FACT("PATH=%s\n", names.path);
    FACT("PATH_TAG=platform-oledsim-usb-0_%d_1_0\n", adapter->number + 1);
}

void adapter_describe(const shown_adapter_t *adapter, node_t node, bool by_udev, buffer_t *out)
{
    adapter_names_t names = adapter_names(adapter);
    buffer_printf(out, "DEVPATH=%s\nSUBSYSTEM=%s\n", names.node[node] + strlen("/sys"),
                  adapter_subsystem(node));
    adapter_append_uevent(adapter, node, out);
    if (by_udev)
        adapter_append_findings(adapter, node, "", out);
    if (by_udev && node == NODE_TTY)
        buffer_printf(out, "DEVLINKS=%s %s\n", names.by_id, names.by_path);
}
