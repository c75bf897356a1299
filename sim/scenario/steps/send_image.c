// Steps that give a device a picture: by playing its own plan as its host, or without the wire.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/scenario/steps/shared.h"

enum { BYTES_SHOWN = 16, RETRIES = 3 };

// Longer than any device takes to answer, once it has a whole request.
#define SETTLING_TIME MILLISECONDS(1500)

bool send_image_check(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    const screen_t *screen = step_screen(step, scenario);
    long long slot = step_integer(step, "slot", NO_SLOT);
    int last = screen->first_slot + screen->slot_count - 1;
    if (slot != NO_SLOT && screen->slot_count == 0)
        return problem_set(problem, "%s stores no pictures; leave \"slot\" out",
                           step_text(step, "screen"));
    return slot == NO_SLOT || (slot >= screen->first_slot && slot <= last) ||
           problem_set(problem, "%s has no slot %lld; use %d to %d", step_text(step, "screen"),
                       slot, screen->first_slot, last);
}

static bool load(const step_t *step, const screen_t *screen, picture_t *picture, problem_t *problem)
{
    char *path = step_path(step, "file");
    fit_t fit = field_fit(json_member(step->json, "fit"));
    bool good = fit ? picture_load_fitted(picture, path, screen, fit, problem)
                    : picture_load_sized(picture, path, screen->width, screen->height, problem);
    free(path);
    return good;
}

bool send_image_check_file(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    picture_t picture = {0};
    bool good = load(step, step_screen(step, scenario), &picture, problem);
    picture_free(&picture);
    return good;
}

static void end_drawn(void *drawn)
{
    free(drawn);
}

static const simulator_part_t drawn_part = {.end = end_drawn};

// A real board cannot be asked, so its screens count as undrawn until this step has drawn them.
static void clear_undrawn_screens(const step_run_t *run, plan_t *plan)
{
    bool(*drawn)[DEVICE_MAX_SCREENS] = simulator_part(run->simulator, &drawn_part);
    if (!drawn) {
        drawn = allocate(rig_unit_count(run->simulator->rig), sizeof *drawn);
        simulator_attach(run->simulator, &drawn_part, drawn);
    }
    const unit_info_t *info = unit_info(run->unit);
    for (int screen = 0; screen < info->spec->screen_count; screen++) {
        bool undrawn = info->role == ROLE_BOARD ? !drawn[info->index][screen]
                                                : unit_status(run->unit, screen).undrawn;
        if (undrawn && screen != run->step->screen)
            info->spec->desc->host->clear_screen(info->spec->config, screen, &plan->sink);
        drawn[info->index][screen] = true;
    }
}

static bool make_plan(step_run_t *run, plan_t *plan)
{
    const unit_spec_t *spec = unit_spec(run->unit);
    picture_t picture = {0};
    plan_init(plan);
    if (!load(run->step, &spec->screens[run->step->screen], &picture, &run->problem))
        return false;
    if (spec->desc->host->prepare)
        spec->desc->host->prepare(spec->config, &plan->sink);
    if (unit_info(run->unit)->role != ROLE_BOARD &&
        unit_status(run->unit, run->step->screen).dim_from_start)
        spec->desc->host->brighten(spec->config, run->step->screen, &plan->sink);
    if (spec->desc->host->clear_screen)
        clear_undrawn_screens(run, plan);
    spec->desc->host->put_picture(spec->config, run->step->screen,
                                  (int)step_integer(run->step, "slot", NO_SLOT), picture.rgb, false,
                                  &plan->sink);
    picture_free(&picture);
    return true;
}

static step_status_t fail_exchange(step_run_t *run, const exchange_t *exchange)
{
    const buffer_t *unread = unit_unread(run->unit);
    buffer_t text = {0};
    buffer_append_text(&text, "\n  expected: ");
    buffer_append_hex(&text, exchange->reply, exchange->reply_size, BYTES_SHOWN);
    buffer_append_text(&text, unread->size > 0 ? "\n  actual:   " : "\n  actual:   nothing");
    buffer_append_hex(&text, unread->data, unread->size, BYTES_SHOWN);
    step_fail(run, "wrong or missing reply while %s%s", exchange->purpose, buffer_text(&text));
    buffer_free(&text);
    return STEP_FAILED;
}

static void send_for_courier(void *unit, const uint8_t *bytes, size_t size)
{
    unit_send(unit, bytes, size);
}

static void ignore_report(void *unit, nanos_t now, const report_t *report, const uint8_t *bytes)
{
    (void)unit, (void)now, (void)report, (void)bytes;
}

static void begin_recovery(step_run_t *run, send_image_state_t *state, const exchange_t *exchange)
{
    const unit_spec_t *spec = unit_spec(run->unit);
    if (run->note.size == 0)
        step_note(run, "note: a reply was wrong or missing while %s, so it tried again",
                  exchange->purpose);
    state->courier = (courier_t){.desc = spec->desc,
                                 .config = spec->config,
                                 .latency = run->simulator->latency,
                                 .context = run->unit,
                                 .send = send_for_courier,
                                 .report = ignore_report,
                                 .reply_size = exchange->reply_size};
    buffer_clear(unit_unread(run->unit));
    courier_recover(&state->courier, unit_sent_by(run->unit));
    state->phase = RECOVERING;
}

// True once the courier is done. Half a report goes back, to stay whole.
static bool run_courier(step_run_t *run, courier_t *courier)
{
    buffer_t *unread = unit_unread(run->unit);
    if (unread->size > 0)
        courier_receive(courier, step_now(run), unread->data, unread->size);
    buffer_clear(unread);
    while (courier_run(courier, step_now(run)) == COURIER_BUSY) {
        if (courier->due > step_now(run))
            return false;
    }
    if (courier->is_report)
        buffer_append(unread, courier->message.data, courier->message.size);
    buffer_free(&courier->message);
    return true;
}

// The answer to a repeated request may be the late one to the first, with another to follow.
static void take_answer(step_run_t *run, send_image_state_t *state)
{
    state->deadline = unit_sent_by(run->unit);
    state->phase = state->failures > 0 ? SETTLING : CLEARING_LINE;
    if (state->failures > 0)
        courier_settle(&state->courier, state->deadline, SETTLING_TIME + run->simulator->latency);
    state->failures = 0;
}

static step_status_t play_exchange(step_run_t *run, send_image_state_t *state)
{
    const unit_spec_t *spec = unit_spec(run->unit);
    const exchange_t *exchange = &state->plan.exchanges[state->next];
    buffer_t *unread = unit_unread(run->unit);
    if (state->phase == RECOVERING) {
        if (!run_courier(run, &state->courier))
            return step_watch_until(run, state->courier.due);
        state->phase = SENDING;
    }
    if (state->phase == SENDING) {
        state->deadline = unit_sent_by(run->unit) + plan_time_allowed(spec->desc, exchange) +
                          run->simulator->latency;
        unit_send(run->unit, exchange->request, exchange->request_size);
        state->phase = AWAITING_REPLY;
    }
    if (state->phase == AWAITING_REPLY) {
        reply_verdict_t verdict = plan_take_reply(spec->desc, spec->config, exchange, unread);
        if (verdict == REPLY_INCOMPLETE && step_now(run) < state->deadline)
            return step_watch_until(run, state->deadline);
        if (verdict != REPLY_GOOD && state->failures++ == RETRIES)
            return fail_exchange(run, exchange);
        if (verdict != REPLY_GOOD) {
            begin_recovery(run, state, exchange);
            return step_watch_until(run, state->courier.due);
        }
        take_answer(run, state);
    }
    if (state->phase == SETTLING && !run_courier(run, &state->courier))
        return step_watch_until(run, state->courier.due);
    return step_wait_until(run, state->deadline);
}

step_status_t send_image_run(step_run_t *run)
{
    send_image_state_t *state = run->state;
    const unit_spec_t *spec = unit_spec(run->unit);
    if (run->first) {
        if (!make_plan(run, &state->plan))
            return STEP_FAILED;
        // As a host would, it starts by dropping old replies. Half a report must stay whole.
        if (plan_skip_reports(spec->desc, spec->config, unit_unread(run->unit)))
            buffer_clear(unit_unread(run->unit));
    }
    for (; state->next < state->plan.count; state->next++, state->phase = SENDING) {
        step_status_t status = play_exchange(run, state);
        if (status != STEP_DONE)
            return status;
    }
    plan_skip_reports(spec->desc, spec->config, unit_unread(run->unit));
    return STEP_DONE;
}

void send_image_finish(step_run_t *run)
{
    send_image_state_t *state = run->state;
    plan_free(&state->plan);
    buffer_free(&state->courier.message);
}

step_status_t place_image_run(step_run_t *run)
{
    picture_t picture = {0};
    if (!load(run->step, step_screen(run->step, run->simulator->scenario), &picture, &run->problem))
        return STEP_FAILED;
    bool placed = unit_place_picture(run->unit, run->step->screen, NO_SLOT, picture.rgb);
    picture_free(&picture);
    return placed ? STEP_DONE : step_fail(run, "the device did not take the picture");
}
