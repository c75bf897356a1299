#include "sim/scenario/diagnostics.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"

enum { FOLDS_PER_CODE = 16, EXACT_FOLDS_PER_CODE = 256, MESSAGES_PER_FOLD = 1024 };
enum { UNEXPECTED_SHOWN = 3 };

// Every occurrence of one very same text.
typedef struct {
    char *text;
    uint64_t hash;
    uint64_t untaken, unexcused;
} message_t;

// What a step asked for, and the message that it took.
typedef struct {
    char *text, *taken;
} excuse_t;

typedef struct {
    diagnostic_t shown;
    bool numbers_matter;
    message_t *messages; // oldest first; those that steps have used up are gone
    size_t message_count;
    message_t lost; // those past the limit, whose texts are no longer known
    excuse_t *excuses;
    size_t excuse_count;
} fold_t;

typedef struct {
    const unit_t *unit; // or NULL, for any
    char *code;
} allowance_t;

struct diagnostics {
    rig_t *rig;
    bool announce, keeps_excusing;
    fold_t *folds;
    size_t count;
    uint64_t total;
    allowance_t *allowances;
    size_t allowance_count;
};

// Skips what may be a number: digits, and the capitals that hex uses.
static const char *skip_numbers(const char *text)
{
    return text + strspn(text, "0123456789ABCDEF. ");
}

static bool is_repeat(const fold_t *fold, const char *a, const char *b)
{
    if (fold->numbers_matter)
        return strcmp(a, b) == 0;
    for (;; a++, b++) {
        a = skip_numbers(a);
        b = skip_numbers(b);
        if (*a != *b || *a == 0)
            return *a == *b;
    }
}

static bool covers(const fold_t *fold, const excuse_t *excuse, const char *message)
{
    return strstr(message, excuse->text) && is_repeat(fold, excuse->taken, message);
}

static fold_t *fold_for(diagnostics_t *diagnostics, const event_t *event)
{
    size_t folds = 0, most = event->numbers_matter ? EXACT_FOLDS_PER_CODE : FOLDS_PER_CODE;
    for (size_t i = 0; i < diagnostics->count; i++) {
        fold_t *fold = &diagnostics->folds[i];
        if (fold->shown.unit != event->unit || strcmp(fold->shown.code, event->name) != 0)
            continue;
        if (++folds < most && !is_repeat(fold, fold->shown.message, event->text))
            continue;
        free(fold->shown.latest);
        fold->shown.latest = text_copy(event->text);
        return fold;
    }
    if (diagnostics->announce)
        notice("%s: %s: %s", unit_spec(event->unit)->id, event->name, event->text);
    diagnostics->folds = grow(diagnostics->folds, diagnostics->count, sizeof(fold_t));
    fold_t *fold = &diagnostics->folds[diagnostics->count++];
    *fold = (fold_t){.shown = {event->unit, event->name, text_copy(event->text), event->time},
                     .numbers_matter = event->numbers_matter};
    return fold;
}

static void forget(fold_t *fold, message_t *message)
{
    free(message->text);
    size_t after = --fold->message_count - (size_t)(message - fold->messages);
    memmove(message, message + 1, after * sizeof *message);
}

static message_t *message_for(fold_t *fold, const char *text)
{
    uint64_t hash = 0;
    for (const char *at = text; *at; at++)
        hash = hash * 31 + (uint8_t)*at;
    for (size_t i = fold->message_count; i-- > 0;) {
        if (fold->messages[i].hash == hash && strcmp(fold->messages[i].text, text) == 0)
            return &fold->messages[i];
    }
    if (fold->message_count == MESSAGES_PER_FOLD) {
        fold->lost.untaken += fold->messages[0].untaken;
        fold->lost.unexcused += fold->messages[0].unexcused;
        forget(fold, fold->messages);
    }
    fold->messages = reallocate(fold->messages, fold->message_count + 1, sizeof(message_t));
    fold->messages[fold->message_count] = (message_t){text_copy(text), hash};
    return &fold->messages[fold->message_count++];
}

static bool was_excused(const fold_t *fold, const char *text)
{
    for (size_t i = 0; i < fold->excuse_count; i++) {
        if (covers(fold, &fold->excuses[i], text))
            return true;
    }
    return false;
}

static void on_diagnostic(void *context, const event_t *event)
{
    diagnostics_t *diagnostics = context;
    fold_t *fold = fold_for(diagnostics, event);
    message_t *message = message_for(fold, event->text);
    diagnostics->total++;
    fold->shown.count++;
    message->untaken++;
    message->unexcused += !diagnostics->keeps_excusing || !was_excused(fold, event->text);
}

diagnostics_t *diagnostics_create(rig_t *rig, bool announce)
{
    diagnostics_t *diagnostics = allocate(1, sizeof *diagnostics);
    *diagnostics = (diagnostics_t){.rig = rig, .announce = announce};
    rig_listen(rig, EVENT_MASK(EVENT_DIAGNOSTIC), on_diagnostic, diagnostics);
    return diagnostics;
}

void diagnostics_destroy(diagnostics_t *diagnostics)
{
    if (!diagnostics)
        return;
    rig_unlisten(diagnostics->rig, on_diagnostic, diagnostics);
    for (size_t i = 0; i < diagnostics->count; i++) {
        fold_t *fold = &diagnostics->folds[i];
        for (size_t m = 0; m < fold->message_count; m++)
            free(fold->messages[m].text);
        for (size_t e = 0; e < fold->excuse_count; e++) {
            free(fold->excuses[e].text);
            free(fold->excuses[e].taken);
        }
        free(fold->messages);
        free(fold->excuses);
        free(fold->shown.message);
        free(fold->shown.latest);
    }
    for (size_t i = 0; i < diagnostics->allowance_count; i++)
        free(diagnostics->allowances[i].code);
    free(diagnostics->allowances);
    free(diagnostics->folds);
    free(diagnostics);
}

size_t diagnostics_count(const diagnostics_t *diagnostics)
{
    return diagnostics->count;
}

const diagnostic_t *diagnostics_at(const diagnostics_t *diagnostics, size_t index)
{
    return &diagnostics->folds[index].shown;
}

uint64_t diagnostics_total(const diagnostics_t *diagnostics)
{
    return diagnostics->total;
}

static const excuse_t *keep_excuse(fold_t *fold, const char *text, const char *taken)
{
    for (size_t i = 0; i < fold->excuse_count; i++) {
        if (strcmp(fold->excuses[i].text, text) == 0 && covers(fold, &fold->excuses[i], taken))
            return &fold->excuses[i];
    }
    fold->excuses = grow(fold->excuses, fold->excuse_count, sizeof(excuse_t));
    fold->excuses[fold->excuse_count] = (excuse_t){text_copy(text), text_copy(taken)};
    return &fold->excuses[fold->excuse_count++];
}

static size_t take(fold_t *fold, message_t *taken, const char *text)
{
    const excuse_t *excuse =
        keep_excuse(fold, text, taken->text ? taken->text : fold->shown.message);
    size_t excused = 0;
    for (size_t i = 0; i < fold->message_count; i++) {
        message_t *message = &fold->messages[i];
        if (message->unexcused > 0 && covers(fold, excuse, message->text)) {
            message->unexcused = 0;
            excused++;
        }
    }
    if (!*text)
        fold->lost.unexcused = 0;
    if (--taken->untaken == 0 && taken != &fold->lost)
        forget(fold, taken);
    return excused > 0 ? excused : 1;
}

// One that no step has excused is taken before the spare repeats of one that a step has.
size_t diagnostics_take(diagnostics_t *diagnostics, const unit_t *unit, const char *code,
                        const char *text)
{
    fold_t *best_fold = NULL;
    message_t *best = NULL;
    text = text ? text : "";
    for (size_t i = 0; i < diagnostics->count; i++) {
        fold_t *fold = &diagnostics->folds[i];
        if ((unit && fold->shown.unit != unit) || strcmp(fold->shown.code, code) != 0)
            continue;
        for (size_t m = 0; m <= fold->message_count; m++) {
            message_t *message = m < fold->message_count ? &fold->messages[m] : &fold->lost;
            bool better = !best || (best->unexcused == 0 && message->unexcused > 0);
            if (better && message->untaken > 0 &&
                strstr(message->text ? message->text : "", text)) {
                best_fold = fold;
                best = message;
            }
        }
    }
    return best ? take(best_fold, best, text) : 0;
}

static bool is_allowed(const diagnostics_t *diagnostics, const unit_t *unit, const char *code)
{
    for (size_t i = 0; i < diagnostics->allowance_count; i++) {
        const allowance_t *allowance = &diagnostics->allowances[i];
        if ((!allowance->unit || allowance->unit == unit) && strcmp(allowance->code, code) == 0)
            return true;
    }
    return false;
}

void diagnostics_allow(diagnostics_t *diagnostics, const unit_t *unit, const char *code)
{
    if (is_allowed(diagnostics, unit, code))
        return;
    diagnostics->allowances =
        grow(diagnostics->allowances, diagnostics->allowance_count, sizeof(allowance_t));
    diagnostics->allowances[diagnostics->allowance_count++] = (allowance_t){unit, text_copy(code)};
}

void diagnostics_keep_excusing(diagnostics_t *diagnostics)
{
    diagnostics->keeps_excusing = true;
}

static void append_line(const fold_t *fold, uint64_t count, const char *message, buffer_t *out)
{
    buffer_printf(out, "    %s (%s", fold->shown.code, unit_spec(fold->shown.unit)->id);
    if (count > 1)
        buffer_printf(out, ", %" PRIu64 " times", count);
    buffer_printf(out, "): %s\n", message);
}

static void append_unexpected(const fold_t *fold, buffer_t *out)
{
    uint64_t rest = fold->lost.unexcused;
    for (size_t i = 0, shown = 0; i < fold->message_count; i++) {
        const message_t *message = &fold->messages[i];
        if (message->unexcused > 0 && shown++ < UNEXPECTED_SHOWN)
            append_line(fold, message->unexcused, message->text, out);
        else
            rest += message->unexcused;
    }
    if (rest > 0)
        append_line(fold, rest, "with other numbers; a trace shows each", out);
}

void diagnostics_append(const diagnostics_t *diagnostics, bool unexpected_only, buffer_t *out)
{
    for (size_t i = 0; i < diagnostics->count; i++) {
        const fold_t *fold = &diagnostics->folds[i];
        if (!unexpected_only)
            append_line(fold, fold->shown.count, fold->shown.message, out);
        else if (!is_allowed(diagnostics, fold->shown.unit, fold->shown.code))
            append_unexpected(fold, out);
    }
}
