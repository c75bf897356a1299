#include "sim/app/suite/coverage.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "sim/base/memory.h"

typedef enum { ITEM_TYPE, ITEM_COMMAND, ITEM_MODEL_CODE, ITEM_LINE_CODE } item_kind_t;

// Each type's own item is followed by its commands and then its codes.
typedef struct {
    item_kind_t kind;
    const device_desc_t *desc;
    const char *name;
    const char *table;
    const command_t *row;
} item_t;

struct coverage {
    item_t *items;
    size_t count;
    bool *seen; // by item
};

static void add(coverage_t *coverage, item_t item)
{
    coverage->items = grow(coverage->items, coverage->count, sizeof item);
    coverage->items[coverage->count++] = item;
}

static bool model_raises(const device_desc_t *desc, const char *code)
{
    const char *const *own = desc->diagnostics;
    while (*own && strcmp(*own, code) != 0)
        own++;
    return *own != NULL;
}

static void add_type(coverage_t *coverage, const device_desc_t *desc)
{
    add(coverage, (item_t){ITEM_TYPE, desc, desc->type});
    for (const command_table_t *const *table = desc->command_tables; table && *table; table++) {
        for (size_t i = 0; i < (*table)->row_count; i++) {
            const command_t *row = command_table_row(*table, i);
            add(coverage, (item_t){ITEM_COMMAND, desc, row->name, (*table)->name, row});
        }
    }
    for (const char *const *code = desc->diagnostics; *code; code++)
        add(coverage, (item_t){ITEM_MODEL_CODE, desc, *code});
    for (const char *const *code = rig_diagnostic_codes; *code; code++) {
        if (!model_raises(desc, *code))
            add(coverage, (item_t){ITEM_LINE_CODE, desc, *code});
    }
}

coverage_t *coverage_create(problem_t *problem)
{
    coverage_t *coverage = allocate(1, sizeof *coverage);
    for (const device_desc_t *const *desc = device_types; *desc; desc++)
        add_type(coverage, *desc);
    coverage->seen = mmap(NULL, coverage->count * sizeof(bool), PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (coverage->seen != MAP_FAILED)
        return coverage;
    problem_set(problem, "--coverage: cannot map memory: %s", strerror(errno));
    free(coverage->items);
    free(coverage);
    return NULL;
}

void coverage_destroy(coverage_t *coverage)
{
    if (!coverage)
        return;
    munmap(coverage->seen, coverage->count * sizeof(bool));
    free(coverage->items);
    free(coverage);
}

static bool is_exercised_by(const item_t *item, const event_t *event)
{
    if (event->kind == EVENT_COMMAND)
        return item->row == event->command;
    return item->kind >= ITEM_MODEL_CODE && strcmp(item->name, event->name) == 0;
}

static void on_event(void *context, const event_t *event)
{
    coverage_t *coverage = context;
    const device_desc_t *desc = unit_spec(event->unit)->desc;
    for (size_t i = 0; i < coverage->count; i++) {
        if (coverage->items[i].desc == desc && is_exercised_by(&coverage->items[i], event)) {
            coverage->seen[i] = true;
            return;
        }
    }
}

void coverage_watch(coverage_t *coverage, rig_t *rig)
{
    for (size_t i = 0; i < coverage->count; i++) {
        const item_t *item = &coverage->items[i];
        for (size_t unit = 0; item->kind == ITEM_TYPE && unit < rig_unit_count(rig); unit++) {
            if (unit_spec(rig_unit(rig, unit))->desc == item->desc)
                coverage->seen[i] = true;
        }
    }
    rig_listen(rig, EVENT_MASK(EVENT_COMMAND) | EVENT_MASK(EVENT_DIAGNOSTIC), on_event, coverage);
}

static void append_item(const item_t *item, bool seen, buffer_t *out)
{
    const char *unseen = item->kind == ITEM_LINE_CODE ? "not raised" : "MISSED";
    buffer_printf(out, "  %-10s  ", seen ? "exercised" : unseen);
    if (item->row)
        buffer_printf(out, "%s command %s (%s)\n", item->table, item->name, item->row->opcode);
    else
        buffer_printf(out, "%sdiagnostic %s\n", item->kind == ITEM_LINE_CODE ? "line " : "",
                      item->name);
}

static size_t report_type(const coverage_t *coverage, size_t first, buffer_t *out)
{
    const device_desc_t *desc = coverage->items[first].desc;
    size_t all[ITEM_LINE_CODE + 1] = {0}, seen[ITEM_LINE_CODE + 1] = {0};
    buffer_t list = {0};
    for (size_t i = first + 1; i < coverage->count && coverage->items[i].desc == desc; i++) {
        all[coverage->items[i].kind]++;
        seen[coverage->items[i].kind] += coverage->seen[i];
        append_item(&coverage->items[i], coverage->seen[i], &list);
    }
    size_t wanted = all[ITEM_COMMAND] + all[ITEM_MODEL_CODE];
    size_t exercised = seen[ITEM_COMMAND] + seen[ITEM_MODEL_CODE];
    buffer_printf(out, "coverage of %s: %zu of %zu commands, %zu of %zu diagnostics (%zu%%)\n%s",
                  desc->type, seen[ITEM_COMMAND], all[ITEM_COMMAND], seen[ITEM_MODEL_CODE],
                  all[ITEM_MODEL_CODE], wanted ? exercised * 100 / wanted : 100,
                  buffer_text(&list));
    buffer_free(&list);
    return wanted - exercised;
}

size_t coverage_report(const coverage_t *coverage, buffer_t *out)
{
    size_t missed = 0;
    for (size_t i = 0; i < coverage->count; i++) {
        if (coverage->items[i].kind == ITEM_TYPE && coverage->seen[i])
            missed += report_type(coverage, i, out);
    }
    return missed;
}
