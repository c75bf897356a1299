// Fits a deck to a device that a player drives: its slots, and what its line can carry.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/exchange/plan.h"
#include "sim/files/design/faces/compiled.h"

static bool refuse_slots(const compiled_t *compiled, uint32_t face, problem_t *problem)
{
    const screen_t *screen = &compiled->spec->screens[compiled->deck->faces[face].screen];
    return json_refuse(&compiled->outline.json, compiled_face_json(compiled, face, NULL), problem,
                       "no room for \"%s\": key %d would need more than the %d slots of a %dx%d "
                       "panel, one for each different image; give it fewer faces or frames",
                       compiled_face_name(compiled, face), screen->number, screen->slot_count,
                       screen->width, screen->height);
}

// Start faces come first in a deck, so each gets the slot that a node shows at power-up.
static bool give_slots(compiled_t *compiled, int screen, problem_t *problem)
{
    deck_t *deck = compiled->deck;
    size_t first = compiled->stored_count;
    for (uint32_t face = 0; face < deck->face_count; face++) {
        deck_span_t frames = deck->faces[face].frames;
        for (uint32_t i = 0; deck->faces[face].screen == (uint32_t)screen && i < frames.count;
             i++) {
            deck_frame_t *frame = &deck->frames[frames.first + i];
            size_t at = first;
            while (at < compiled->stored_count && compiled->stored[at].pixels != frame->pixels)
                at++;
            frame->slot = (uint32_t)(at - first);
            if ((int)frame->slot == compiled->spec->screens[screen].slot_count)
                return refuse_slots(compiled, face, problem);
            if (at == compiled->stored_count)
                compiled_store(compiled, (stored_image_t){screen, (int)frame->slot, frame->pixels,
                                                          face, frames.count > 1 ? (int)i + 1 : 0});
        }
    }
    return true;
}

static double milliseconds_to_draw(const unit_spec_t *spec, int screen)
{
    const host_protocol_t *host = spec->desc->host;
    uint8_t *black = allocate(SCREEN_MAX_PIXELS, 3);
    plan_t plan;
    plan_init(&plan);
    if (host->show_slot)
        host->show_slot(spec->config, screen, 0, &plan.sink);
    else
        host->redraw(spec->config, screen, black, &plan.sink);
    nanos_t time = 0;
    for (const exchange_t *each = plan.exchanges; each < plan.exchanges + plan.count; each++)
        time += plan_time_allowed(spec->desc, each) - each->patience + host->usual_turnaround;
    plan_free(&plan);
    free(black);
    return (double)time / 1e6;
}

static double frames_a_second(const deck_t *deck, uint32_t face)
{
    deck_span_t frames = deck->faces[face].frames;
    double length = 0;
    for (uint32_t i = 0; frames.count > 1 && i < frames.count; i++)
        length += deck->frames[frames.first + i].delay_ms;
    return length > 0 ? frames.count * 1000 / length : 0;
}

// One line carries them all. A face that is too fast alone is told of by itself.
static void check_together(compiled_t *compiled, deck_span_t action, const action_t *written,
                           const double *costs)
{
    const deck_t *deck = compiled->deck;
    double rate = 0, load = 0;
    for (uint32_t i = 0; i < action.count; i++) {
        uint32_t face = deck->moves[action.first + i];
        double cost = costs[deck->faces[face].screen];
        double own =
            compiled_shortest_delay(compiled, face) < cost ? 0 : frames_a_second(deck, face);
        rate += own;
        load += own * cost / 1000;
    }
    if (load > 1)
        findings_add(&compiled->findings, "frame-rate-exceeded",
                     written->page == NO_PAGE ? written->json
                                              : compiled->outline.pages[written->page].json,
                     "these faces ask for %.3g frames a second together, and the %s can show %.3g "
                     "in all, so frames are left out; slow some of them",
                     rate, compiled->spec->desc->title, rate / load);
}

static void check_rates(compiled_t *compiled)
{
    const deck_t *deck = compiled->deck;
    double costs[DEVICE_MAX_SCREENS] = {0};
    for (int screen = 0; screen < compiled->spec->screen_count; screen++)
        costs[screen] = milliseconds_to_draw(compiled->spec, screen);
    check_together(compiled, deck->start, &compiled->outline.start, costs);
    for (uint32_t face = 0; face < deck->face_count; face++) {
        const outline_face_t *source = compiled->sources[face];
        double cost = costs[deck->faces[face].screen];
        uint32_t shortest = compiled_shortest_delay(compiled, face);
        if (shortest < cost)
            findings_add(
                &compiled->findings, "frame-rate-exceeded",
                compiled_face_json(compiled, face, "picture"),
                "\"%s\" has frames of %u ms, and the %s takes %.0f ms for each (%.3g frames "
                "a second), so frames are left out; slow it",
                compiled_face_name(compiled, face), shortest, compiled->spec->desc->title, cost,
                1000 / cost);
        if (source) {
            check_together(compiled, deck->faces[face].press, &source->press, costs);
            check_together(compiled, deck->faces[face].then, &source->then, costs);
        }
    }
}

bool compiled_fit_player(compiled_t *compiled, problem_t *problem)
{
    const deck_t *deck = compiled->deck;
    for (int screen = 0; screen < compiled->spec->screen_count; screen++) {
        uint32_t start = deck_target(deck, deck->start, screen);
        uint32_t pixels = deck->frames[deck->faces[start].frames.first].pixels;
        if (compiled->spec->screens[screen].slot_count == 0)
            compiled_store(compiled, (stored_image_t){screen, NO_SLOT, pixels, start});
        else if (!give_slots(compiled, screen, problem))
            return false;
    }
    check_rates(compiled);
    return true;
}
