#include "sim/scenario/verdict.h"

#include <string.h>

#include "sim/engine/hints.h"

void verdict_end_run(simulator_t *simulator)
{
    simulator->run_end = rig_now(simulator->rig);
    diagnostics_keep_excusing(simulator->diagnostics);
}

void verdict_begin_finishing(simulator_t *simulator, player_done_t *done, void *context)
{
    verdict_end_run(simulator);
    cJSON *step = cJSON_CreateObject();
    cJSON_AddStringToObject(step, "do", "finish");
    player_submit(simulator, step, true, done, context);
}

bool verdict_is_clean(simulator_t *simulator, problem_t *problem)
{
    const scenario_t *scenario = simulator->scenario;
    if ((scenario->strict || simulator->has_own_host) &&
        !simulator_parts_are_clean(simulator, problem))
        return problem_prefix(problem, "%s: ", scenario->json.name);
    buffer_t list = {0};
    if (scenario->strict)
        diagnostics_append(simulator->diagnostics, true, &list);
    bool clean = list.size == 0;
    if (!clean)
        problem_set(problem, "%s: strict: no step expected these diagnostics:\n%.*s",
                    scenario->json.name, (int)list.size - 1, buffer_text(&list));
    buffer_free(&list);
    return clean;
}

static void append_causes(const simulator_t *simulator, const unit_t *unit, int screen,
                          buffer_t *out)
{
    const unit_info_t *info = unit_info(unit);
    if (!info->plugged)
        buffer_printf(out, "    %s is unplugged; bring it back with a plug step\n", info->spec->id);
    else if (simulator->ports && info->hosts == 0 && info->bytes_to_device == 0)
        buffer_printf(out, "    nothing has been sent to %s, and no program has its port open\n",
                      info->spec->id);
    if (info->role != ROLE_BOARD)
        unit_append_hints(unit, screen, out);
}

// Takes `lines`.
static void append_section(const char *heading, buffer_t *lines, buffer_t *out)
{
    if (lines->size > 0)
        buffer_printf(out, "  %s:\n%s", heading, buffer_text(lines));
    buffer_free(lines);
}

void verdict_explain(const simulator_t *simulator, const step_t *step, buffer_t *out)
{
    enum { CAUSES_SHOWN = 2048 };
    const rig_t *rig = simulator->rig;
    const unit_t *suspect = step && step->unit >= 0 ? rig_unit(rig, (size_t)step->unit) : NULL;
    buffer_t diagnostics = {0}, causes = {0};
    simulator_parts_explain(simulator, out);
    journal_append_recent(simulator->journal, suspect, out);
    diagnostics_append(simulator->diagnostics, false, &diagnostics);
    if (strstr(buffer_text(out), buffer_text(&diagnostics))) // `strict` has just listed them all
        buffer_free(&diagnostics);
    append_section("diagnostics", &diagnostics, out);

    // What a device is doing does not explain a file that cannot be saved, or a missing program.
    if (!step || !(step_is_check(step) || step_is(step, "send_image")))
        return;
    bool about_a_screen = suspect && step->screen >= 0;

    // A key on one device may be what another's screen was to answer.
    for (size_t i = 0; i < rig_unit_count(rig) && causes.size < CAUSES_SHOWN; i++) {
        const unit_t *unit = rig_unit(rig, i);
        if (unit == suspect || !suspect || unit_info(unit)->bytes_to_device > 0)
            append_causes(simulator, unit,
                          unit == suspect && about_a_screen ? step->screen : ALL_SCREENS, &causes);
    }
    append_section("likely causes", &causes, out);
}

void verdict_report(const simulator_t *simulator, const char *problem, const step_t *step,
                    buffer_t *out)
{
    buffer_printf(out, "%s\n", problem);
    verdict_explain(simulator, step, out);
    out->data[--out->size] = 0;
}
