#include "sim/app/share/share.h"

#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#include "sim/app/share/rig_data.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/engine/deck/decks.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/resources.h"
#include "ui/link/ui.h"

enum { LARGEST_PART = 16 << 20, COMPRESSION_LEVEL = 9 };

// What every page is made from.
typedef struct {
    const ui_t *ui;
    buffer_t frame, engine;
} kit_t;

static bool read_part(const char *name, buffer_t *content, problem_t *problem)
{
    char *path = resource_module(name);
    bool good =
        path_exists(path)
            ? file_read(path, LARGEST_PART, content, problem)
            : problem_set(problem, "this oledsim cannot write a page, since the page's engine is "
                                   "not installed; run ./dev build in a checkout, install the "
                                   "package oledsim, or build with -Dpage=true");
    free(path);
    return good;
}

static bool open_kit(kit_t *kit, problem_t *problem)
{
    // A device's options go into the page as they lie in memory.
    if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__)
        return problem_set(problem, "a page can be written only on a little-endian machine");
    return read_part("oledsim-page.html", &kit->frame, problem) &&
           read_part("oledsim-page.wasm", &kit->engine, problem) && (kit->ui = ui_load(problem));
}

static void add_span(cJSON *list, deck_span_t span)
{
    cJSON_AddItemToArray(list, cJSON_CreateIntArray((int[]){(int)span.first, (int)span.count}, 2));
}

// For the keys' accessible names.
static void describe_faces(const deck_t *deck, cJSON *faces)
{
    for (uint32_t i = 0; deck && i < deck->face_count; i++) {
        const deck_face_t *face = &deck->faces[i];
        cJSON *object = cJSON_CreateObject();
        uint32_t label = *deck_text(deck, face->label) ? face->label : face->name;
        cJSON_AddStringToObject(object, "label", deck_text(deck, label));
        cJSON_AddNumberToObject(object, "screen", face->screen);
        cJSON *addresses = cJSON_AddArrayToObject(object, "addresses");
        add_span(addresses, face->addresses);
        add_span(addresses, face->spent);
        cJSON_AddItemToArray(faces, object);
    }
}

static cJSON *describe_device(const simulator_t *simulator, const unit_t *unit)
{
    const unit_spec_t *spec = unit_spec(unit);
    cJSON *device = cJSON_CreateObject(), *screens = cJSON_AddArrayToObject(device, "screens");
    cJSON_AddStringToObject(device, "id", spec->id);
    for (int i = 0; i < spec->screen_count; i++) {
        cJSON *screen = cJSON_CreateObject();
        cJSON_AddNumberToObject(screen, "number", spec->screens[i].number);
        cJSON_AddNumberToObject(screen, "width", spec->screens[i].width);
        cJSON_AddNumberToObject(screen, "height", spec->screens[i].height);
        cJSON_AddBoolToObject(screen, "key", spec->screens[i].has_key);
        cJSON_AddItemToArray(screens, screen);
    }
    describe_faces(decks_deck(simulator->decks, unit), cJSON_AddArrayToObject(device, "faces"));
    return device;
}

static void append_artwork(const simulator_t *simulator, const ui_t *ui, buffer_t *out)
{
    const scenario_t *scenario = simulator->scenario;
    cJSON *artwork = cJSON_CreateObject(), *devices = cJSON_AddArrayToObject(artwork, "devices");
    for (size_t i = 0; i < scenario->unit_count; i++)
        cJSON_AddItemToArray(devices, describe_device(simulator, rig_unit(simulator->rig, i)));
    scene_t *scene = scene_create(scenario->units, scenario->unit_count);
    ui->artwork_describe(scene, artwork);
    scene_destroy(scene);
    char *text = cJSON_PrintUnformatted(artwork);
    if (!text)
        out_of_memory();
    rig_data_append_block(out, text, strlen(text));
    free(text);
    cJSON_Delete(artwork);
}

// In lines, since some mail programs break long ones.
static void append_base64(buffer_t *out, const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    enum { LINE_BYTES = 600 };
    for (size_t at = 0; at < size; at += 3) {
        size_t count = min_size(3, size - at);
        uint32_t group = 0;
        for (size_t i = 0; i < count; i++)
            group |= (uint32_t)bytes[at + i] << (16 - 8 * i);
        char text[] = "\n====";
        for (size_t i = 0; i <= count; i++)
            text[1 + i] = digits[group >> (18 - 6 * i) & 63];
        buffer_append_text(out, at % LINE_BYTES ? text + 1 : text);
    }
}

static void append_packed(buffer_t *out, const buffer_t *data)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(COMPRESSION_LEVEL);
    if (!compressor)
        out_of_memory();
    size_t room = libdeflate_gzip_compress_bound(compressor, data->size);
    uint8_t *packed = allocate(room, 1);
    append_base64(out, packed,
                  libdeflate_gzip_compress(compressor, data->data, data->size, packed, room));
    free(packed);
    libdeflate_free_compressor(compressor);
}

// A rig with no name goes by its path, which must stay out of the page.
static void append_title(buffer_t *out, const scenario_t *scenario, const char *path)
{
    const char *file = path_name(path), *dot = strrchr(file, '.');
    buffer_t title = {0};
    if (json_member(scenario->json.root, "name"))
        text_append_name(&title, scenario->name);
    else
        text_append_harmless(&title, file, dot ? (size_t)(dot - file) : strlen(file));
    for (const char *at = buffer_text(&title); *at; at++) {
        if (strchr("<>&", *at))
            buffer_printf(out, "&#%d;", *at);
        else
            buffer_append(out, at, 1);
    }
    buffer_free(&title);
}

// Appends the frame up to a mark, and returns what follows that.
static const char *copy_up_to(buffer_t *out, const char *frame, const char *mark)
{
    const char *found = strstr(frame, mark);
    buffer_append(out, frame, found ? (size_t)(found - frame) : strlen(frame));
    return found ? found + strlen(mark) : "";
}

static bool compose(simulator_t *simulator, const kit_t *kit, const char *path, buffer_t *page,
                    problem_t *problem)
{
    buffer_t rig = {0}, data = {0};
    bool good = rig_data_gather(simulator, &rig, problem);
    if (good) {
        append_artwork(simulator, kit->ui, &data);
        rig_data_append_block(&data, kit->engine.data, kit->engine.size);
        rig_data_append_block(&data, rig.data, rig.size);
        const char *rest = copy_up_to(page, buffer_text(&kit->frame), "@TITLE@");
        append_title(page, simulator->scenario, path);
        rest = copy_up_to(page, rest, "@DATA@");
        append_packed(page, &data);
        buffer_append_text(page, rest);
    }
    buffer_free(&rig);
    buffer_free(&data);
    return good;
}

static bool check_rig(const scenario_t *scenario, const char *state_dir, problem_t *problem)
{
    int screens = 0;
    for (size_t i = 0; i < scenario->unit_count; i++)
        screens += scenario->units[i].screen_count;
    if (screens > SHARE_MAX_SCREENS)
        return problem_set(problem, "%s has %d screens, and a page holds at most %d; split the rig",
                           scenario->json.path, screens, SHARE_MAX_SCREENS);
    if (state_dir && !path_is_folder(state_dir))
        return problem_set(problem, "--state %s: there is no such folder", state_dir);
    if (scenario->steps.count > 0)
        notice("warning: %s: its steps are left out, since a page plays none and runs no program; "
               "what should show must be in a design or in storage",
               scenario->json.path);
    return true;
}

bool share_write(const scenario_t *scenario, const char *state_dir, const char *path, size_t *size,
                 problem_t *problem)
{
    kit_t kit = {0};
    buffer_t page = {0};
    simulator_t *simulator = NULL;
    if (open_kit(&kit, problem) && check_rig(scenario, state_dir, problem))
        simulator =
            simulator_create(scenario, &(simulator_settings_t){.state_dir = state_dir}, problem);
    bool good = simulator && outputs_claim(simulator->outputs, path, OUTPUT_PAGE, problem) &&
                compose(simulator, &kit, path, &page, problem) &&
                file_write(path, page.data, page.size, problem);
    *size = page.size;
    simulator_destroy(simulator);
    buffer_free(&page);
    buffer_free(&kit.frame);
    buffer_free(&kit.engine);
    return good;
}
