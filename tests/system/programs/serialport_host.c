// Finds the Optimus by its USB identity with libserialport, and says what it could do with it.
#include <libserialport.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct sp_port *find_optimus(struct sp_port **ports, const char *name)
{
    for (; *ports; ports++) {
        int vendor = 0, product = 0;
        if (sp_get_port_usb_vid_pid(*ports, &vendor, &product) == SP_OK && vendor == 0x067B &&
            product == 0x2303 && strcmp(sp_get_port_name(*ports), name) == 0)
            return *ports;
    }
    return NULL;
}

static int exchange(struct sp_port *port)
{
    unsigned char frame[197] = {9, 20, [196] = 29}, reply[2] = {0};
    enum sp_signal lines = 0;
    if (sp_open(port, SP_MODE_READ_WRITE) != SP_OK || sp_set_baudrate(port, 1000000) != SP_OK ||
        sp_set_dtr(port, SP_DTR_OFF) != SP_OK || sp_get_signals(port, &lines) != SP_OK ||
        sp_blocking_write(port, frame, sizeof frame, 0) != sizeof frame ||
        sp_drain(port) != SP_OK || sp_blocking_read(port, reply, sizeof reply, 0) != sizeof reply)
        return 1;
    printf("reply %02X %02X, CTS %d\n", reply[0], reply[1], (lines & SP_SIG_CTS) != 0);
    return sp_close(port) != SP_OK;
}

int main(void)
{
    struct sp_port **ports = NULL;
    const char *name = getenv("OLEDSIM_PORT_OPTIMUS"); // a real one may be plugged in too
    if (!name || sp_list_ports(&ports) != SP_OK)
        return 1;
    struct sp_port *port = find_optimus(ports, name);
    int status = !port || exchange(port);
    sp_free_port_list(ports);
    return status;
}
