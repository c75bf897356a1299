// Experiments on a real bus. All but the search for nodes use the first node that suits.
#pragma once

#include "devices/cy7151/cy7151.h"
#include "devices/probe.h"

#define BYTE_TIME (SECONDS(10) / 115200)

// Longer than the slowest turnaround with an adapter's delay, and than a pause that drops a packet.
#define QUIET MILLISECONDS(150)

static inline cy7151_config_t *config_of(const probe_t *probe)
{
    return probe->config;
}

static inline int address_of(const probe_t *probe, int node)
{
    return config_of(probe)->nodes[node].address;
}

// wire.c
void cy7151_send_packet(probe_t *probe, int node, const char *text);
bool cy7151_hear(probe_t *probe, const char *payload, nanos_t patience);
bool cy7151_command(probe_t *probe, int node, const char *text);
bool cy7151_hear_info(probe_t *probe, nanos_t patience);
bool cy7151_on_last_slot(probe_t *probe, char letter);

// screens.c
void cy7151_look_at_colours(probe_t *probe);
void cy7151_look_at_bits(probe_t *probe);
void cy7151_look_at_rows(probe_t *probe);
void cy7151_look_at_b00(probe_t *probe);
void cy7151_draw_while_off(probe_t *probe);
void cy7151_look_at_last_slot(probe_t *probe);
void cy7151_cycle_power(probe_t *probe);
