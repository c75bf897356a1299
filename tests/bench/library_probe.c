// Prints the seconds that a CL04FL's 01 and its 61 take through liboledsim.
#include <stdio.h>

#include "sim/api/include/oledsim.h"
#include "sim/base/process/wall_clock.h"

enum { TRIPS = 300000 };

int main(int argc, char **argv)
{
    oledsim *sim = oledsim_new();
    if (argc != 2 || oledsim_open(sim, argv[1]) != OLEDSIM_OK ||
        oledsim_advance(sim, OLEDSIM_SECOND) != OLEDSIM_OK ||
        oledsim_step(sim, "{\"do\": \"discard\"}", NULL) != OLEDSIM_OK)
        return 1;
    nanos_t start = wall_now();
    for (int i = 0; i < TRIPS; i++) {
        uint8_t reply = 0;
        oledsim_write(sim, NULL, "\x01", 1);
        oledsim_read(sim, NULL, &reply, 1, OLEDSIM_SECOND, NULL);
        if (reply != 0x61)
            return 1;
    }
    printf("%.12f\n", (double)(wall_now() - start) / 1e9 / TRIPS);
    oledsim_close(sim);
    return 0;
}
