// Follows a design from its start, to learn which faces can appear on which keys.
#include "sim/files/design/faces/compiled.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

static int find_screen(const unit_spec_t *spec, int number)
{
    for (int screen = 0; screen < spec->screen_count; screen++) {
        if (spec->screens[screen].number == number)
            return screen;
    }
    return -1;
}

static bool check_keys(const compiled_t *compiled, problem_t *problem)
{
    const unit_spec_t *spec = compiled->spec;
    const action_t *action;
    for (size_t i = 0; (action = outline_action(&compiled->outline, i)); i++) {
        for (const move_t *move = action->moves; move < action->moves + action->count; move++) {
            if (move->key == SAME_KEY || find_screen(spec, move->key) >= 0)
                continue;
            problem_set(problem, "this %s has no key %d; use one of:", spec->desc->title,
                        move->key);
            for (int screen = 0; screen < spec->screen_count; screen++)
                problem_append(problem, "%s %d", screen ? "," : "", spec->screens[screen].number);
            return json_blame(&compiled->outline.json, move->json, problem);
        }
    }
    return true;
}

static uint32_t add_text(deck_t *deck, const char *text)
{
    uint32_t offset = (uint32_t)deck->texts.size;
    buffer_append(&deck->texts, text ? text : "", strlen(text ? text : "") + 1);
    return offset;
}

static uint32_t add_face(compiled_t *compiled, const outline_face_t *source, int screen)
{
    deck_t *deck = compiled->deck;
    deck_face_t face = {.screen = (uint32_t)screen, .after_ms = source ? source->after_ms : 0};
    face.name = add_text(deck, source ? source->json->string : NULL);
    face.label = add_text(deck, source ? source->label : NULL);
    deck->faces = grow(deck->faces, deck->face_count, sizeof face);
    compiled->sources = grow(compiled->sources, deck->face_count, sizeof(outline_face_t *));
    deck->faces[deck->face_count] = face;
    compiled->sources[deck->face_count] = source;
    return deck->face_count++;
}

static uint32_t place(compiled_t *compiled, size_t source, int screen)
{
    uint32_t *face = &compiled->places[source][screen];
    if (*face == NO_FACE)
        *face = add_face(compiled, &compiled->outline.faces[source], screen);
    return *face;
}

// The moves come in order of screen. With `fills`, the screens that it leaves out get blanks.
static deck_span_t add_action(compiled_t *compiled, const action_t *action, int own, bool fills)
{
    deck_t *deck = compiled->deck;
    deck_span_t span = {deck->move_count};
    if (action->page != NO_PAGE)
        compiled->pages_used[action->page] = true;
    for (int screen = 0; screen < compiled->spec->screen_count; screen++) {
        uint32_t face = NO_FACE;
        for (const move_t *move = action->moves; move < action->moves + action->count; move++) {
            if ((move->key == SAME_KEY ? own : find_screen(compiled->spec, move->key)) == screen)
                face = place(compiled, move->face, screen);
        }
        if (face == NO_FACE && !fills)
            continue;
        deck->moves = grow(deck->moves, deck->move_count, sizeof *deck->moves);
        deck->moves[deck->move_count++] = face == NO_FACE ? add_face(compiled, NULL, screen) : face;
        span.count++;
    }
    return span;
}

uint32_t compiled_portrait(const compiled_t *compiled, size_t source)
{
    for (int screen = 0; screen < compiled->spec->screen_count; screen++) {
        if (compiled->places[source][screen] != NO_FACE)
            return compiled->places[source][screen];
    }
    return NO_FACE;
}

static void find_unreachable(compiled_t *compiled)
{
    const outline_t *outline = &compiled->outline;
    for (size_t i = 0; i < outline->page_count; i++) {
        if (!compiled->pages_used[i])
            findings_add(&compiled->findings, "unreachable-page", outline->pages[i].json,
                         "nothing leads to the page \"%s\"; name it in a \"press\", or take it out",
                         outline->pages[i].json->string);
    }
    for (size_t i = 0; i < outline->face_count; i++) {
        if (compiled_portrait(compiled, i) == NO_FACE)
            findings_add(&compiled->findings, "unreachable-face", outline->faces[i].json,
                         "nothing leads to the face \"%s\"; put it on a page, or take it out",
                         outline->faces[i].json->string);
    }
}

bool compiled_place_faces(compiled_t *compiled, problem_t *problem)
{
    if (!check_keys(compiled, problem))
        return false;
    deck_t *deck = compiled->deck;
    deck->start = add_action(compiled, &compiled->outline.start, -1, true);
    for (uint32_t face = 0; face < deck->face_count; face++) {
        const outline_face_t *source = compiled->sources[face];
        int screen = (int)deck->faces[face].screen;
        if (!source)
            continue;
        deck_span_t press = {0};
        if (compiled->spec->screens[screen].has_key)
            press = add_action(compiled, &source->press, screen, false);
        else if (source->press.json)
            findings_add(&compiled->findings, "no-key", source->press.json,
                         "the %s has no key to press; use \"after\" and \"then\"",
                         compiled->spec->desc->title);
        deck_span_t then = add_action(compiled, &source->then, screen, false);
        deck->faces[face].press = press;
        deck->faces[face].then = then;
    }
    find_unreachable(compiled);
    return true;
}

compiled_t *compiled_create(outline_t *outline, const unit_spec_t *spec, problem_t *problem)
{
    compiled_t *compiled = allocate(1, sizeof *compiled);
    compiled->outline = *outline;
    compiled->spec = spec;
    compiled->deck = allocate(1, sizeof *compiled->deck);
    compiled->places = allocate(outline->face_count, sizeof *compiled->places);
    memset(compiled->places, 0xFF, outline->face_count * sizeof *compiled->places);
    compiled->pages_used = allocate(outline->page_count, sizeof(bool));
    compiled->findings.json = &compiled->outline.json;
    bool is_card = spec->desc->design_layout == DESIGN_CARD;
    if (compiled_place_faces(compiled, problem) && compiled_draw_faces(compiled, problem) &&
        (is_card ? compiled_fit_card : compiled_fit_player)(compiled, problem))
        return compiled;
    compiled_free(compiled);
    return NULL;
}

void compiled_free(compiled_t *compiled)
{
    if (!compiled)
        return;
    outline_free(&compiled->outline);
    deck_free(compiled->deck);
    findings_free(&compiled->findings);
    free(compiled->sources);
    free(compiled->places);
    free(compiled->pages_used);
    free(compiled->stored);
    free(compiled->sheet);
    free(compiled);
}

uint32_t compiled_shortest_delay(const compiled_t *compiled, uint32_t face)
{
    deck_span_t frames = compiled->deck->faces[face].frames;
    uint32_t shortest = UINT32_MAX;
    for (uint32_t i = 0; frames.count > 1 && i < frames.count; i++) {
        uint32_t delay = compiled->deck->frames[frames.first + i].delay_ms;
        shortest = delay < shortest ? delay : shortest;
    }
    return shortest;
}

void compiled_store(compiled_t *compiled, stored_image_t image)
{
    compiled->stored = grow(compiled->stored, compiled->stored_count, sizeof image);
    compiled->stored[compiled->stored_count++] = image;
}

const char *compiled_face_name(const compiled_t *compiled, uint32_t face)
{
    return compiled->sources[face] ? compiled->sources[face]->json->string : "(blank)";
}

const cJSON *compiled_face_json(const compiled_t *compiled, uint32_t face, const char *field)
{
    const outline_face_t *source = compiled->sources[face];
    if (!source)
        return compiled->outline.start.json;
    return field && json_member(source->json, field) ? json_member(source->json, field)
                                                     : source->json;
}
