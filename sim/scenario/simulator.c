#include "sim/scenario/simulator.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/files/design/design.h"
#include "sim/files/disk/files.h"
#include "sim/files/storage/storage.h"
#include "sim/scenario/scenario_files.h"
#include "sim/scenario/screen_history.h"

enum {
    ENDLESS_UNREAD_LIMIT = 256 << 10,
    UNREAD_LIMIT = 64 << 20,
    ENDLESS_COMMAND_LIMIT = 4096,
    COMMAND_LIMIT = 256 << 10,
};

struct attachment {
    void *object;
    const simulator_part_t *kind; // or NULL
    simulator_part_t calls;
    attachment_t *next;
};

static char *state_file(const simulator_t *simulator, const unit_spec_t *spec)
{
    const char *folder = simulator->settings.state_dir;
    return folder ? text_format("%s/%s.db", folder, spec->id) : NULL;
}

static store_t *open_store(const simulator_t *simulator, const unit_spec_t *spec,
                           problem_t *problem)
{
    const simulator_settings_t *settings = &simulator->settings;
    if (settings->state_dir && !folder_make(settings->state_dir, problem))
        return NULL;
    char *in_state = state_file(simulator, spec);
    if (in_state)
        outputs_note_input(simulator->outputs, in_state, INPUT_FIXED);
    const char *path = in_state ? in_state : spec->storage;
    if (path && !settings->keeps_storage && !path_exists(path))
        path = NULL;
    store_t *store =
        store_open(path, spec->desc->type,
                   settings->keeps_storage ? STORE_PERSISTENT : STORE_SCRATCH, problem);
    free(in_state);
    return store;
}

static bool build(simulator_t *simulator, problem_t *problem)
{
    const scenario_t *scenario = simulator->scenario;
    const simulator_settings_t *settings = &simulator->settings;
    simulator->rig =
        rig_create(&(rig_settings_t){scenario->wire_timing, scenario->seed,
                                     settings->endless ? ENDLESS_UNREAD_LIMIT : UNREAD_LIMIT});
    simulator->scheduler = (scheduler_t){.rig = simulator->rig, .speed = 1};
    if (!scenario_note_files(scenario, simulator->outputs, problem))
        return false;
    for (size_t i = 0; i < scenario->unit_count; i++) {
        store_t *store = open_store(simulator, &scenario->units[i], problem);
        if (!store)
            return false;
        rig_add(simulator->rig, &scenario->units[i], store);
    }
    simulator->decks = decks_create(&simulator->scheduler);
    size_t command_limit = settings->endless ? ENDLESS_COMMAND_LIMIT : 0;
    if ((settings->takes_requests && !settings->endless) ||
        scenario_uses_step(scenario, "expect_command") ||
        scenario_uses_step(scenario, "expect_no_command"))
        command_limit = COMMAND_LIMIT;
    simulator->journal = journal_create(simulator->rig, command_limit);
    simulator->diagnostics = diagnostics_create(simulator->rig, settings->attended);
    simulator->order = (order_t){.after_match = allocate(scenario->unit_count, sizeof(uint64_t)),
                                 .prompted = NOT_PROMPTED};
    return true;
}

simulator_t *simulator_create(const scenario_t *scenario, const simulator_settings_t *settings,
                              problem_t *problem)
{
    simulator_t *simulator = allocate(1, sizeof *simulator);
    *simulator =
        (simulator_t){scenario, *settings, .has_own_host = scenario_uses_step(scenario, "spawn")};
    simulator->run_end = NEVER;
    simulator->outputs = settings->outputs ? settings->outputs : outputs_create();
    if (build(simulator, problem))
        return simulator;
    simulator_destroy(simulator);
    return NULL;
}

static bool start_unit(unit_t *unit, decks_t *decks, problem_t *problem)
{
    const unit_spec_t *spec = unit_spec(unit);
    if (!spec->design) {
        unit_power_cycle(unit);
        return true;
    }
    design_t *design = design_load(spec->design, spec, problem);
    bool good = design && design_install(design, unit, decks, false, problem);
    design_free(design);
    return good;
}

bool simulator_start(simulator_t *simulator, problem_t *problem)
{
    for (size_t i = 0; i < rig_unit_count(simulator->rig); i++) {
        if (!start_unit(rig_unit(simulator->rig, i), simulator->decks, problem))
            return false;
    }
    if (simulator->settings.hosts_program)
        decks_give_way(simulator->decks);
    if (simulator->settings.takes_requests && simulator->scenario->version > 1)
        screen_history_keep_all(simulator);
    return true;
}

void simulator_take_input(simulator_t *simulator)
{
    if (simulator->ports)
        simulator->take_input(simulator->ports);
}

void simulator_destroy(simulator_t *simulator)
{
    if (!simulator)
        return;
    while (simulator->attachments) {
        attachment_t *attachment = simulator->attachments;
        simulator->attachments = attachment->next;
        attachment->calls.end(attachment->object);
        free(attachment);
    }
    if (simulator->disconnect)
        simulator->disconnect(simulator);
    decks_destroy(simulator->decks);
    journal_destroy(simulator->journal);
    diagnostics_destroy(simulator->diagnostics);
    rig_destroy(simulator->rig);
    free(simulator->order.after_match);
    if (!simulator->settings.outputs)
        outputs_destroy(simulator->outputs);
    tally_free(&simulator->searches);
    free(simulator);
}

static void add(simulator_t *simulator, void *object, const simulator_part_t *kind,
                simulator_part_t calls)
{
    attachment_t attachment = {object, kind, calls, simulator->attachments};
    simulator->attachments = duplicate(&attachment, sizeof attachment);
}

void simulator_own(simulator_t *simulator, void *object, void (*end)(void *object))
{
    add(simulator, object, NULL, (simulator_part_t){.end = end});
}

void simulator_attach(simulator_t *simulator, const simulator_part_t *part, void *object)
{
    add(simulator, object, part, *part);
}

void *simulator_part(const simulator_t *simulator, const simulator_part_t *part)
{
    for (const attachment_t *each = simulator->attachments; each; each = each->next) {
        if (each->kind == part)
            return each->object;
    }
    return NULL;
}

void simulator_parts_look(const simulator_t *simulator)
{
    for (const attachment_t *each = simulator->attachments; each; each = each->next) {
        if (each->calls.look)
            each->calls.look(each->object);
    }
}

bool simulator_parts_interrupt(const simulator_t *simulator, step_run_t *run)
{
    for (const attachment_t *each = simulator->attachments; each; each = each->next) {
        if (each->calls.interrupts && each->calls.interrupts(each->object, run))
            return true;
    }
    return false;
}

bool simulator_parts_are_clean(const simulator_t *simulator, problem_t *problem)
{
    for (const attachment_t *each = simulator->attachments; each; each = each->next) {
        if (each->calls.is_clean && !each->calls.is_clean(each->object, problem))
            return false;
    }
    return true;
}

void simulator_parts_explain(const simulator_t *simulator, buffer_t *out)
{
    for (const attachment_t *each = simulator->attachments; each; each = each->next) {
        if (each->calls.explain)
            each->calls.explain(each->object, out);
    }
}
