#include "sim/scenario/simulator.h"

#include <stdlib.h>

#include "sim/base/files.h"
#include "sim/base/memory.h"
#include "sim/design/design.h"
#include "sim/scenario/scenario_files.h"
#include "sim/storage/storage.h"

// A live simulator may run for weeks with nobody checking, so it keeps less than a test does.
enum {
    LIVE_UNREAD_LIMIT = 256 << 10,
    TEST_UNREAD_LIMIT = 64 << 20,
    LIVE_COMMAND_LIMIT = 4096,
    CHECKED_COMMAND_LIMIT = 256 << 10,
};

struct attachment {
    void *object;
    attachment_end_t *end;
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
    if (path && !settings->live && !path_exists(path))
        path = NULL;
    store_t *store = store_open(path, spec->desc->type,
                                settings->live ? STORE_PERSISTENT : STORE_SCRATCH, problem);
    free(in_state);
    return store;
}

static bool build(simulator_t *simulator, problem_t *problem)
{
    const scenario_t *scenario = simulator->scenario;
    bool live = simulator->settings.live;
    simulator->rig = rig_create(&(rig_settings_t){scenario->wire_timing, scenario->seed,
                                                  live ? LIVE_UNREAD_LIMIT : TEST_UNREAD_LIMIT});
    if (!scenario_note_files(scenario, simulator->outputs, problem))
        return false;
    for (size_t i = 0; i < scenario->unit_count; i++) {
        store_t *store = open_store(simulator, &scenario->units[i], problem);
        if (!store)
            return false;
        rig_add(simulator->rig, &scenario->units[i], store);
    }
    size_t command_limit = live ? LIVE_COMMAND_LIMIT : 0;
    if (scenario_uses_step(scenario, "expect_command") ||
        scenario_uses_step(scenario, "expect_no_command"))
        command_limit = CHECKED_COMMAND_LIMIT;
    simulator->journal = journal_create(simulator->rig, command_limit);
    simulator->diagnostics = diagnostics_create(simulator->rig, live);
    simulator->order = (order_t){.after_match = allocate(scenario->unit_count, sizeof(uint64_t)),
                                 .prompted = NOT_PROMPTED};
    simulator->loop = loop_create(simulator->rig, problem);
    if (simulator->loop && live)
        loop_hold_wall_clock(simulator->loop);
    return simulator->loop != NULL;
}

simulator_t *simulator_create(const scenario_t *scenario, const simulator_settings_t *settings,
                              problem_t *problem)
{
    simulator_t *simulator = allocate(1, sizeof *simulator);
    *simulator =
        (simulator_t){scenario, *settings, .has_own_host = scenario_uses_step(scenario, "spawn")};
    simulator->outputs = settings->outputs ? settings->outputs : outputs_create();
    if (build(simulator, problem))
        return simulator;
    simulator_destroy(simulator);
    return NULL;
}

static bool start_unit(unit_t *unit, problem_t *problem)
{
    const unit_spec_t *spec = unit_spec(unit);
    if (!spec->design) {
        unit_power_cycle(unit);
        return true;
    }
    design_t *design = design_load(spec->design, spec, problem);
    bool good = design && design_install(design, unit, false, problem);
    design_free(design);
    return good;
}

bool simulator_start(simulator_t *simulator, problem_t *problem)
{
    for (size_t i = 0; i < rig_unit_count(simulator->rig); i++) {
        if (!start_unit(rig_unit(simulator->rig, i), problem))
            return false;
    }
    return true;
}

bool simulator_open_ports(simulator_t *simulator, const char *dir, problem_t *problem)
{
    if (!simulator->ports)
        simulator->ports = ports_open(simulator->loop, dir, problem);
    return simulator->ports != NULL;
}

void simulator_destroy(simulator_t *simulator)
{
    if (!simulator)
        return;
    while (simulator->attachments) {
        attachment_t *attachment = simulator->attachments;
        simulator->attachments = attachment->next;
        attachment->end(attachment->object);
        free(attachment);
    }
    ports_close(simulator->ports);
    loop_destroy(simulator->loop);
    journal_destroy(simulator->journal);
    diagnostics_destroy(simulator->diagnostics);
    rig_destroy(simulator->rig);
    free(simulator->order.after_match);
    if (!simulator->settings.outputs)
        outputs_destroy(simulator->outputs);
    tally_free(&simulator->searches);
    free(simulator);
}

void simulator_attach(simulator_t *simulator, void *object, attachment_end_t *end)
{
    attachment_t attachment = {object, end, simulator->attachments};
    simulator->attachments = duplicate(&attachment, sizeof attachment);
}

void *simulator_attachment(const simulator_t *simulator, attachment_end_t *end)
{
    for (const attachment_t *found = simulator->attachments; found; found = found->next) {
        if (found->end == end)
            return found->object;
    }
    return NULL;
}
