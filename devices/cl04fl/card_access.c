// The microSD, as the firmware sees it.
#include "devices/cl04fl/controller.h"

static size_t record_size(uint16_t area)
{
    return area == CARD_AREA_IMAGES ? CARD_IMAGE_SIZE : CARD_BLOCK_SIZE;
}

static bool report_unless(controller_t *controller, device_io_t *io, bool succeeded)
{
    if (!succeeded)
        cl04fl_send_byte(controller, io, SIGNAL_ALWAYS, "card-failed", REPORT_CARD_FAILED);
    return succeeded;
}

bool cl04fl_card_responds(controller_t *controller, device_io_t *io)
{
    return report_unless(controller, io, !controller->card_out);
}

record_status_t cl04fl_read_card(controller_t *controller, device_io_t *io, uint16_t area,
                                 uint16_t address, const uint8_t **data)
{
    if (!cl04fl_card_responds(controller, io))
        return RECORD_FAILED;
    record_status_t status = io->read(io, (record_key_t){area, address}, record_size(area), data);
    report_unless(controller, io, status != RECORD_FAILED);
    return status;
}

bool cl04fl_write_card(controller_t *controller, device_io_t *io, uint16_t area, uint16_t address,
                       const uint8_t *data)
{
    return cl04fl_card_responds(controller, io) &&
           report_unless(controller, io,
                         io->write(io, (record_key_t){area, address}, data, record_size(area)));
}

record_status_t cl04fl_read_block(controller_t *controller, device_io_t *io, uint16_t address,
                                  block_t *block)
{
    const uint8_t *bytes = NULL;
    record_status_t status = cl04fl_read_card(controller, io, CARD_AREA_BLOCKS, address, &bytes);
    if (status == RECORD_FOUND)
        *block =
            (block_t){{word_at(bytes), word_at(bytes + 2)}, word_at(bytes + 4), bytes[6], bytes[7]};
    return status;
}

const uint8_t *cl04fl_read_image(controller_t *controller, device_io_t *io, uint16_t address,
                                 bool may_be_empty)
{
    static const uint8_t black[CARD_IMAGE_SIZE];
    const uint8_t *image = NULL;
    record_status_t status = cl04fl_read_card(controller, io, CARD_AREA_IMAGES, address, &image);
    if (status != RECORD_ABSENT)
        return status == RECORD_FOUND ? image : NULL;
    if (!may_be_empty)
        diagnose(io, "empty-slot",
                 "no image is stored at address %04X, so it reads as black; download one with "
                 "28 56, or correct the address",
                 address);
    return black;
}
