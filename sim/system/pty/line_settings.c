#include "sim/system/pty/line_settings.h"

// A UART samples the middle of each bit, so it takes a rate that is slightly off.
// A 16 MHz AVR makes 117,647 for 115,200, and works.
enum { TOLERANCE_PERCENT = 3 };

static bool agree(const line_settings_t *host, const line_settings_t *right)
{
    uint64_t error = host->baud > right->baud ? host->baud - right->baud : right->baud - host->baud;
    return error * 100 <= (uint64_t)right->baud * TOLERANCE_PERCENT &&
           host->data_bits == right->data_bits && host->parity == right->parity &&
           host->stop_bits == right->stop_bits;
}

bool line_settings_admit(unit_t *unit, const line_settings_t *host)
{
    baud_check_t check = unit_spec(unit)->baud_check;
    line_settings_t right = {unit_spec(unit)->desc->baud, 8, 'N', 1};
    if (check == BAUD_CHECK_OFF || agree(host, &right))
        return true;
    unit_diagnose(unit, "baud-mismatch",
                  "the host's port is set to %u %d%c%d, so %s; set it to %u %d%c%d", host->baud,
                  host->data_bits, host->parity, host->stop_bits,
                  check == BAUD_CHECK_DROP ? "bytes were lost" : "the hardware would lose bytes",
                  right.baud, right.data_bits, right.parity, right.stop_bits);
    return check == BAUD_CHECK_WARN;
}
