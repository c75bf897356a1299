// A host for the Optimus mini three, on libserialport. Keys 1 and 2 are a choice, with the chosen
// one lit green; key 3, in red, ends the program.
//
//     cc chooser.c -lserialport -o chooser && oledsim exec optimus -- ./chooser
#include <libserialport.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { USB_VENDOR = 0x067B, USB_PRODUCT = 0x2303, BAUD = 1000000 };
enum { WRITE_MS = 5000, REPLY_MS = 500, ZERO_MS = 30, ATTEMPTS = 8 };
enum { SIDE = 96, ROW_SIZE = 2 * SIDE, HEADER_SIZE = 4, FRAME_SIZE = HEADER_SIZE + ROW_SIZE + 1 };
enum { WRITE_ROW = 0x01, POWER_ON = 0x02, POWER_OFF = 0x03, SHOW = 0x04, BRIGHTNESS = 0x09 };
enum { MESSAGE_KEY = 0x01, QUIT_KEY = 3, FULL_BRIGHTNESS = 60, FOR_EVER = 0 };
enum { KEY_REPORT = -1, SILENCE = -2 };
enum { RED = 0xF800, GREEN = 0x07E0, BLUE = 0x001F }; // RGB565

typedef struct {
    struct sp_port *port;
    int key; // the last one reported, until it is dealt with; else 0
} keypad_t;

static void require(int condition, const char *complaint)
{
    if (condition)
        return;
    fprintf(stderr, "chooser: %s\n", complaint);
    exit(EXIT_FAILURE);
}

static long milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

// Other adapters have this USB identity too, so among several a simulated keypad wins.
static struct sp_port *find_port(void)
{
    const char *simulated = getenv("OLEDSIM_PORT_OPTIMUS");
    struct sp_port **ports = NULL, *found = NULL, *copy = NULL;
    require(sp_list_ports(&ports) == SP_OK, "cannot list the serial ports");
    for (size_t i = 0; ports[i]; i++) {
        int vendor = 0, product = 0;
        if (sp_get_port_usb_vid_pid(ports[i], &vendor, &product) == SP_OK && vendor == USB_VENDOR &&
            product == USB_PRODUCT &&
            (!found || (simulated && strcmp(sp_get_port_name(ports[i]), simulated) == 0)))
            found = ports[i];
    }
    require(found && sp_copy_port(found, &copy) == SP_OK, "no Optimus is plugged in");
    sp_free_port_list(ports);
    return copy;
}

static struct sp_port *open_port(void)
{
    struct sp_port *port = find_port();
    require(sp_open(port, SP_MODE_READ_WRITE) == SP_OK && sp_set_baudrate(port, BAUD) == SP_OK &&
                sp_set_bits(port, 8) == SP_OK && sp_set_parity(port, SP_PARITY_NONE) == SP_OK &&
                sp_set_stopbits(port, 1) == SP_OK &&
                sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) == SP_OK,
            "cannot open the port");
    return port;
}

// Returns a frame's checksum, SILENCE, or KEY_REPORT, which can come at any time.
static int read_message(keypad_t *keypad, unsigned timeout_ms)
{
    uint8_t message[2] = {0};
    int count = sp_blocking_read(keypad->port, message, sizeof message, timeout_ms);
    require(count >= 0, "cannot read from the port");
    if (count < (int)sizeof message)
        return SILENCE;
    if (message[0] != MESSAGE_KEY)
        return message[1];
    keypad->key = message[1];
    return KEY_REPORT;
}

// A held key keeps the reports coming, so the time-out must not start again with each.
static int read_sum(keypad_t *keypad, unsigned timeout_ms)
{
    long deadline = milliseconds() + timeout_ms;
    int message = KEY_REPORT;
    for (long left = timeout_ms; message == KEY_REPORT && left > 0;
         left = deadline - milliseconds())
        message = read_message(keypad, (unsigned)left);
    return message == KEY_REPORT ? SILENCE : message;
}

static void write_bytes(keypad_t *keypad, const uint8_t *bytes, int size)
{
    require(sp_blocking_write(keypad->port, bytes, (size_t)size, WRITE_MS) == size,
            "cannot write to the port");
}

// The keypad only counts bytes, so complete its frame with zeros until it answers. Then let any
// late replies go by.
static void get_in_step(keypad_t *keypad)
{
    for (int sent = 0; sent < FRAME_SIZE; sent++) {
        write_bytes(keypad, (const uint8_t[]){0}, 1);
        if (read_sum(keypad, ZERO_MS) != SILENCE)
            break;
    }
    while (read_sum(keypad, ZERO_MS) != SILENCE)
        continue;
}

static void send_frame(keypad_t *keypad, int command, int key, int offset, int colour)
{
    uint8_t frame[FRAME_SIZE] = {(uint8_t)command, (uint8_t)key, (uint8_t)(offset >> 8),
                                 (uint8_t)offset};
    for (int i = 0; i < ROW_SIZE; i++)
        frame[HEADER_SIZE + i] = (uint8_t)(i % 2 == 0 ? colour >> 8 : colour);
    for (int i = 0; i < FRAME_SIZE - 1; i++)
        frame[FRAME_SIZE - 1] += frame[i];
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        write_bytes(keypad, frame, FRAME_SIZE);
        if (read_sum(keypad, REPLY_MS) == frame[FRAME_SIZE - 1])
            return;
        get_in_step(keypad);
    }
    require(0, "the keypad does not answer");
}

static void paint(keypad_t *keypad, int key, int colour)
{
    for (int row = 0; row < SIDE; row++)
        send_frame(keypad, WRITE_ROW, key, row * ROW_SIZE, colour);
    send_frame(keypad, SHOW, key, 0, 0);
}

static int next_key(keypad_t *keypad)
{
    while (keypad->key == 0)
        read_message(keypad, FOR_EVER);
    int key = keypad->key;
    keypad->key = 0;
    return key;
}

int main(void)
{
    keypad_t keypad = {.port = open_port()};
    setvbuf(stdout, NULL, _IOLBF, 0);

    // The screens hold noise until they are painted, so the power comes last.
    int chosen = 1;
    paint(&keypad, 1, GREEN);
    paint(&keypad, 2, BLUE);
    paint(&keypad, QUIT_KEY, RED);
    send_frame(&keypad, BRIGHTNESS, FULL_BRIGHTNESS, 0, 0);
    send_frame(&keypad, POWER_ON, 0, 0, 0);
    printf("ready on %s\n", sp_get_port_name(keypad.port));

    for (int key = next_key(&keypad); key != QUIT_KEY; key = next_key(&keypad)) {
        if (key == chosen)
            continue; // a held key repeats
        paint(&keypad, chosen, BLUE);
        paint(&keypad, key, GREEN);
        chosen = key;
        printf("chose %d\n", chosen);
    }

    send_frame(&keypad, POWER_OFF, 0, 0, 0); // a still picture burns in
    sp_close(keypad.port);
    sp_free_port(keypad.port);
    return EXIT_SUCCESS;
}
