// What one run of a variant showed. It is taken in a worker, and crosses to the parent as bytes.
#pragma once

#include "sim/app/explore/variant.h"

// A request and its reply. Places count a direction's bytes from 1, as a fault's `nth` does.
typedef struct {
    size_t unit;
    const char *command;
    nanos_t time;
    uint64_t request_end; // its last byte; 0 if that is not known
    uint64_t reply_start, reply_size;
    bool reply_is_checked;
} exchange_seen_t;

// A command or a reply.
typedef struct {
    nanos_t time;
    uint64_t checksum; // of its device and name
} sighting_t;

typedef struct {
    size_t failed_step; // the original's number, or NO_STEP

    // After a lost reply: how much later the host sent more, and the device replied; or NEVER.
    nanos_t next_request, next_reply;
    nanos_t departed_at; // when the traffic first differed from the control's; or NEVER

    // The rest are only in a whole survey.
    step_time_t *times; // by step
    uint64_t *touched;  // by unit, a bit for each assumption
    exchange_seen_t *exchanges;
    size_t exchange_count;
    size_t exchanges_in_all; // a very long run keeps only a sample
    sighting_t *sightings;   // and of these only the first
    size_t sighting_count;
    bool stopped_early; // at a `clear` or a `restore`, which would end or move a fault
} survey_t;

typedef struct surveyor surveyor_t;

// With no `control` to compare the run with, it makes a whole survey.
surveyor_t *surveyor_create(const original_t *original, const strike_t *strike,
                            const survey_t *control, simulator_t *simulator);
void surveyor_step_done(surveyor_t *surveyor, const step_run_t *run);
void surveyor_finish(surveyor_t *surveyor, const step_t *failed, buffer_t *out); // and frees it

// With too few bytes, as when a worker died, it holds nothing.
survey_t survey_read(const original_t *original, const buffer_t *bytes);
void survey_free(survey_t *survey);
