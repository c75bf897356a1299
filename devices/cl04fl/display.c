// What the firmware sends to the two SSD1331s. It all goes through their command and data paths,
// so a lock or a remap that the host has set applies to it too.
#include <string.h>

#include "devices/cl04fl/controller.h"
#include "devices/fonts/font.h"

enum { WIDTH = CARD_IMAGE_WIDTH, HEIGHT = CARD_IMAGE_HEIGHT };
enum { BLACK = 0x0000, WHITE = 0xFFFF, AMBER = 0x05BF, DARK_GREY = 0x31A6 };

// The glass takes its odd rows from the first half of the pins, and its even ones from the second.
static int pin_of_row(int y)
{
    return y / 2 + (y % 2 ? 0 : HEIGHT / 2);
}

const ssd1331_panel_t cl04fl_panel = {pin_of_row, {0x1C, 0x2E, 0x2C}};

typedef struct {
    int x, y, width, height;
} area_t;

// Pixels on their way to an area of a screen.
typedef struct {
    area_t area;
    uint8_t bytes[CARD_IMAGE_SIZE];
} canvas_t;

static const area_t whole_screen = {0, 0, WIDTH, HEIGHT};

void cl04fl_init_chip(controller_t *controller, nanos_t now, int side, uint8_t brightness)
{
    // NKK's start-up sequence for this switch.
    const uint8_t sequence[] = {
        0x81,       0x1C, 0x82, 0x2E, 0x83, 0x2C, 0x8A, 0x4F, 0x8B, 0x74, 0x8C, 0x88, 0x87,
        brightness, 0xA0, 0x68, 0xA1, 0x00, 0xA2, 0x00, 0xA4, 0xA8, 0x3F, 0xAB, 0x00, 0x0E,
        0x17,       0x16, 0x12, 0xAD, 0x8E, 0xB0, 0x0B, 0xB1, 0x17, 0xB3, 0xF0, 0xB9, 0xBB,
        0x1D,       0xBE, 0x20, 0xAF, 0x15, 0x00, 0x5F, 0x75, 0x00, 0x3F,
    };
    ssd1331_t *chip = &controller->chips[side];
    const cl04fl_config_t *config = &controller->config;
    ssd1331_reset(chip);
    chip->copy_smears = assumed_value(cl04fl_assumptions, config, ASSUME_COPY_SMEARS);
    chip->remaps_on_writing = !assumed_value(cl04fl_assumptions, config, ASSUME_REMAP_AT_ONCE);
    chip->keeps_its_place = assumed_value(cl04fl_assumptions, config, SSD1331_KEEPS_ITS_PLACE);
    ssd1331_write_commands(chip, now, sequence, sizeof sequence, NULL);
    chip->supplied = true;
    cl04fl_note_light(controller, now, side);
}

void cl04fl_screens_changed(controller_t *controller, device_io_t *io)
{
    for (int side = LEFT; side < SIDES; side++) {
        cl04fl_note_light(controller, io->now, side);
        io->screen_changed(io, side);
    }
}

void cl04fl_command_chips(controller_t *controller, nanos_t now, const uint8_t *bytes, size_t size)
{
    for (int side = LEFT; side < SIDES; side++)
        ssd1331_write_commands(&controller->chips[side], now, bytes, size, NULL);
}

void cl04fl_set_display(controller_t *controller, device_io_t *io, uint8_t opcode)
{
    if (opcode == SSD1331_DISPLAY_DIM && controller->chips[LEFT].power == SSD1331_DISPLAY_OFF &&
        !assumed(io, CL04FL_DIM_TURNS_ON))
        return;
    ssd1331_check_unlocked(&controller->chips[LEFT], io, "turning the displays on, off or dim");
    cl04fl_command_chips(controller, io->now, &opcode, 1);
    cl04fl_screens_changed(controller, io);
}

void cl04fl_set_brightness(controller_t *controller, device_io_t *io, uint8_t level)
{
    const uint8_t command[] = {SSD1331_MASTER_CURRENT, level};
    ssd1331_check_unlocked(&controller->chips[LEFT], io, "the brightness");
    cl04fl_command_chips(controller, io->now, command, sizeof command);
    cl04fl_screens_changed(controller, io);
}

static void set_window(ssd1331_t *chip, nanos_t now, area_t area)
{
    const uint8_t commands[] = {
        SSD1331_SET_COLUMNS, (uint8_t)area.x, (uint8_t)(area.x + area.width - 1),
        SSD1331_SET_ROWS,    (uint8_t)area.y, (uint8_t)(area.y + area.height - 1),
    };
    ssd1331_write_commands(chip, now, commands, sizeof commands, NULL);
}

static void draw(controller_t *controller, device_io_t *io, int side, area_t area,
                 const uint8_t *bytes)
{
    ssd1331_t *chip = &controller->chips[side];
    ssd1331_check_unlocked(chip, io, "what the controller drew");
    set_window(chip, io->now, area);
    ssd1331_write_data(chip, bytes, (size_t)(area.width * area.height) * 2);
    controller->session.drew_in_part |= area.width < WIDTH || area.height < HEIGHT;
    if (assumed_value(io->assumptions, io->assumed, CL04FL_RESTORES_WINDOW))
        set_window(chip, io->now, whole_screen);
    io->screen_changed(io, side);
}

void cl04fl_draw_image(controller_t *controller, device_io_t *io, int side, const uint8_t *image)
{
    clues_t *clues = &controller->session.clues;
    clues->clipped[side].happened = clues->stale[side].happened = false;
    draw(controller, io, side, whole_screen, image);
}

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

// `area` is in the screen's coordinates, and is clipped at the canvas's left, right and bottom
// edges.
static void paint(canvas_t *canvas, area_t area, uint16_t colour)
{
    int left = area.x - canvas->area.x, top = area.y - canvas->area.y;
    for (int y = top; y < smaller(top + area.height, canvas->area.height); y++) {
        for (int x = left > 0 ? left : 0; x < smaller(left + area.width, canvas->area.width); x++) {
            uint8_t *pixel = canvas->bytes + (y * canvas->area.width + x) * 2;
            pixel[0] = (uint8_t)(colour >> 8);
            pixel[1] = (uint8_t)colour;
        }
    }
}

static void start_canvas(canvas_t *canvas, area_t area, uint16_t colour)
{
    canvas->area = (area_t){area.x, area.y, smaller(area.width, WIDTH - area.x),
                            smaller(area.height, HEIGHT - area.y)};
    paint(canvas, area, colour);
}

typedef struct {
    int x, y, scale;
    uint16_t colour;
} pen_t;

static void paint_text(canvas_t *canvas, pen_t pen, const uint8_t *text, int length)
{
    const font_t *font = &font_8x10;
    for (int y = 0; y < font->height; y++) {
        for (int x = 0; x < length * font->width; x++) {
            area_t dot = {pen.x + x * pen.scale, pen.y + y * pen.scale, pen.scale, pen.scale};
            if (font_pixel(font, text[x / font->width], x % font->width, y))
                paint(canvas, dot, pen.colour);
        }
    }
}

void cl04fl_draw_rows(controller_t *controller, device_io_t *io, int side, int first, int count)
{
    canvas_t canvas;
    if (first == 0 && count == HEIGHT)
        controller->session.clues.clipped[side].happened = false;
    start_canvas(&canvas, (area_t){0, first, WIDTH, count}, controller->session.row_colour);
    draw(controller, io, side, canvas.area, canvas.bytes);
}

void cl04fl_draw_text(controller_t *controller, device_io_t *io, int side, int x, int y,
                      const uint8_t *text, int length)
{
    session_t *session = &controller->session;
    int excess = x + length * font_8x10.width - WIDTH;
    canvas_t canvas;
    start_canvas(&canvas, (area_t){x, y, length * font_8x10.width, font_8x10.height},
                 session->text_off_colour);
    paint_text(&canvas, (pen_t){x, y, 1, session->text_on_colour}, text, length);
    draw(controller, io, side, canvas.area, canvas.bytes);
    if (excess <= 0)
        return;
    if (assumed(io, CL04FL_TEXT_WRAPS)) {
        start_canvas(&canvas, (area_t){0, y, excess, font_8x10.height}, session->text_off_colour);
        paint_text(&canvas, (pen_t){x - WIDTH, y, 1, session->text_on_colour}, text, length);
        draw(controller, io, side, canvas.area, canvas.bytes);
    } else {
        session->clues.clipped[side] = moment_at(io->now);
        session->clues.clipped_pixels[side] = excess;
    }
}

static void paint_centred(canvas_t *canvas, pen_t pen, const char *text)
{
    int length = (int)strlen(text);
    pen.x = (WIDTH - length * font_8x10.width * pen.scale) / 2;
    paint_text(canvas, pen, (const uint8_t *)text, length);
}

// The word, the level in the middle, and under it a bar with one mark a level.
void cl04fl_draw_brightness_screen(controller_t *controller, device_io_t *io, int side)
{
    int level = controller->chips[side].master_current;
    const char digit[] = {"0123456789ABCDEF"[level], 0};
    canvas_t canvas;
    start_canvas(&canvas, whole_screen, BLACK);
    paint_centred(&canvas, (pen_t){.y = 5, .scale = 1, WHITE}, side == LEFT ? "DIM" : "BRIGHT");
    paint_centred(&canvas, (pen_t){.y = 19, .scale = 3, AMBER}, digit);
    for (int mark = 0; mark <= BRIGHTEST; mark++)
        paint(&canvas, (area_t){8 + mark * 5, 54, 4, 4}, mark <= level ? AMBER : DARK_GREY);
    draw(controller, io, side, canvas.area, canvas.bytes);
}
