#include "sim/app/board/comparison.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum {
    BULK_SIZE = 32,   // a longer reply is data, which may hold any byte and may pause on its way
    MOST_MISSING = 4, // replies in a row that a later one may show to be missing
    BYTES_SHOWN = 24,
    BYTES_BEFORE_DIFFERENCE = 4,
    SHORTEST_TEXT = 2,
    BACKLOG_LIMIT = 16 << 20,
};

#define UNDECIDED SIZE_MAX

typedef struct {
    const command_t *row;
    command_arg_t args[COMMAND_MAX_ARGS];
} request_t;

typedef struct reply {
    struct reply *next;
    request_t request;
    nanos_t due;
    size_t size;
    uint8_t bytes[];
} reply_t;

struct comparison {
    const device_desc_t *desc;
    const void *config;
    request_t request;
    reply_t *first, *last;
    size_t backlog;
    buffer_t board;
    size_t closed; // how many of the board's bytes are whole replies
    buffer_t found;
};

comparison_t *comparison_create(const device_desc_t *desc, const void *config)
{
    return duplicate(&(comparison_t){desc, config}, sizeof(comparison_t));
}

// Takes the first reply, if there is one, with `size` of the board's bytes.
static void take(comparison_t *comparison, reply_t *reply, size_t size)
{
    buffer_consume(&comparison->board, size);
    comparison->closed -= min_size(comparison->closed, size);
    if (!reply)
        return;
    comparison->first = reply->next;
    comparison->backlog -= sizeof *reply + reply->size;
    free(reply);
}

void comparison_destroy(comparison_t *comparison)
{
    while (comparison->first)
        take(comparison, comparison->first, 0);
    buffer_free(&comparison->board);
    buffer_free(&comparison->found);
    free(comparison);
}

void comparison_set_command(comparison_t *comparison, const event_t *command)
{
    comparison->request.row = command ? command->command : NULL;
    for (size_t i = 0; command && i < command->arg_count; i++)
        comparison->request.args[i] = command->args[i];
}

void comparison_add_model(comparison_t *comparison, const uint8_t *bytes, size_t size, nanos_t due)
{
    if (size == 0 || comparison->backlog > BACKLOG_LIMIT)
        return;
    reply_t *reply = allocate(1, sizeof *reply + size);
    *reply = (reply_t){NULL, comparison->request, due, size};
    memcpy(reply->bytes, bytes, size);
    *(comparison->first ? &comparison->last->next : &comparison->first) = reply;
    comparison->last = reply;
    comparison->backlog += sizeof *reply + size;
}

void comparison_add_board(comparison_t *comparison, const uint8_t *bytes, size_t size)
{
    buffer_append(&comparison->board, bytes, size);
    if (comparison->board.size > BACKLOG_LIMIT)
        comparison_close_replies(comparison);
}

void comparison_close_replies(comparison_t *comparison)
{
    comparison->closed = comparison->board.size;
}

bool comparison_has_board_bytes(const comparison_t *comparison)
{
    return comparison->board.size > 0;
}

nanos_t comparison_due(const comparison_t *comparison)
{
    return comparison->first ? comparison->first->due : NEVER;
}

static size_t common_start(const reply_t *reply, const uint8_t *bytes, size_t size)
{
    size_t same = 0;
    while (reply && same < min_size(size, reply->size) && bytes[same] == reply->bytes[same])
        same++;
    return same;
}

static bool stands_at(const comparison_t *comparison, const reply_t *reply, size_t at)
{
    const buffer_t *board = &comparison->board;
    return reply && at + reply->size <= board->size &&
           memcmp(board->data + at, reply->bytes, reply->size) == 0;
}

static bool report_at(const comparison_t *comparison, size_t at, report_t *report)
{
    const host_protocol_t *host = comparison->desc->host;
    const buffer_t *board = &comparison->board;
    return at < board->size && host->read_report &&
           host->read_report(comparison->config, board->data + at, board->size - at, report);
}

// The place after any whole reports at `at`.
static size_t past_reports(const comparison_t *comparison, size_t at)
{
    report_t report;
    while (report_at(comparison, at, &report) && at + report.size <= comparison->board.size)
        at += report.size;
    return at;
}

// How many of the board's bytes are its own version of `reply`, given that `whole` of them are.
static size_t measure_version(const comparison_t *comparison, const reply_t *reply, size_t whole)
{
    const buffer_t *board = &comparison->board;
    const reply_t *later_one = reply->size <= BULK_SIZE ? reply->next : NULL;
    for (int passed = 0; later_one && passed < MOST_MISSING; passed++) {
        if (stands_at(comparison, later_one, 0))
            return 0;
        if (whole == UNDECIDED && common_start(later_one, board->data, board->size) == board->size)
            return UNDECIDED;
        later_one = later_one->next;
    }
    if (board->size >= reply->size &&
        (reply->size > BULK_SIZE || board->data[0] == reply->bytes[0] ||
         stands_at(comparison, reply->next, past_reports(comparison, reply->size))))
        return reply->size;
    if (whole == UNDECIDED)
        return UNDECIDED;
    for (size_t at = 1; at < whole; at++) {
        if (stands_at(comparison, reply->next, at))
            return at;
    }
    return reply->size < whole && past_reports(comparison, reply->size) >= whole ? reply->size
                                                                                 : whole;
}

// Appends hex, and beside it any text that it holds: 1B 00 FF 4F 4B ('OK').
static void append_version(buffer_t *out, const uint8_t *bytes, size_t size, size_t from)
{
    if (size <= from) {
        buffer_append_text(out, "nothing");
        return;
    }
    size_t end = min_size(size, from + BYTES_SHOWN), start = end;
    buffer_append_hex(out, bytes + from, end - from, BYTES_SHOWN);
    while (start > from && isprint(bytes[start - 1]))
        start--;
    if (end < size)
        buffer_printf(out, " ... (%zu bytes)", size);
    else if (end - start >= SHORTEST_TEXT)
        buffer_printf(out, " ('%.*s')", (int)(end - start), (const char *)bytes + start);
}

static finding_t take_difference(comparison_t *comparison, reply_t *reply, size_t size)
{
    const uint8_t *bytes = comparison->board.data;
    const host_protocol_t *host = comparison->desc->host;
    const command_t *row = reply ? reply->request.row : NULL;
    finding_t finding = {FOUND_REPORT};
    if (!row || size == 0 || !host->read_polled_key ||
        !host->read_polled_key(comparison->config, row, reply->request.args, bytes, size,
                               &finding.report)) {
        size_t same = common_start(reply, bytes, size);
        size_t from = same < BYTES_SHOWN ? 0 : same - BYTES_BEFORE_DIFFERENCE;
        buffer_t *text = &comparison->found;
        if (row)
            buffer_printf(text, "to %s, ", row->name);
        if (from > 0)
            buffer_printf(text, "from byte %zu, ", from + 1);
        buffer_append_text(text, "the board said ");
        append_version(text, bytes, size, from);
        buffer_append_text(text, " and the model ");
        append_version(text, reply ? reply->bytes : NULL, reply ? reply->size : 0, from);
        buffer_append_text(text, "; give the rig the board's options and storage, or else the "
                                 "model is wrong here");
        finding = (finding_t){FOUND_DIFFERENCE, .text = buffer_text(text)};
    }
    take(comparison, reply, size);
    return finding;
}

static finding_t take_report(comparison_t *comparison, const report_t *report)
{
    buffer_append(&comparison->found, comparison->board.data, report->size);
    take(comparison, NULL, report->size);
    return (finding_t){FOUND_REPORT, *report, comparison->found.data};
}

finding_t comparison_next(comparison_t *comparison, nanos_t now)
{
    const buffer_t *board = &comparison->board;
    reply_t *reply = comparison->first;
    bool overdue = reply && now >= reply->due, bulk = reply && reply->size > BULK_SIZE;
    buffer_clear(&comparison->found);
    if (stands_at(comparison, reply, 0)) {
        take(comparison, reply, reply->size);
        return (finding_t){FOUND_MATCH};
    }
    size_t same = common_start(reply, board->data, board->size);
    if (same == board->size && !overdue)
        return (finding_t){FOUND_NOTHING};

    report_t report;
    if (same == 0 && !bulk && report_at(comparison, 0, &report)) {
        if (report.size <= board->size)
            return take_report(comparison, &report);
        if (!overdue)
            return (finding_t){FOUND_NOTHING};
    }
    if (!reply)
        return comparison->closed > 0 ? take_difference(comparison, NULL, comparison->closed)
                                      : (finding_t){FOUND_SURPLUS};
    size_t whole = comparison->closed > 0 && !bulk ? comparison->closed : UNDECIDED;
    size_t size = measure_version(comparison, reply, overdue ? board->size : whole);
    return size == UNDECIDED ? (finding_t){FOUND_NOTHING}
                             : take_difference(comparison, reply, size);
}
