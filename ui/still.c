#include "ui/still.h"

#include <stdio.h>

#include "ui/painter.h"

enum { USUAL_WIDTH = 1366, USUAL_HEIGHT = 768, USUAL_SCALE = 3 };

viewport_t still_viewport(const scene_t *scene, viewport_t wanted)
{
    viewport_t viewport = wanted;
    if (!wanted.width) {
        viewport.width = USUAL_WIDTH;
        viewport.height = USUAL_HEIGHT;
    }
    viewport.zoom = layout_zoom_for(viewport.width, viewport.height);
    if (wanted.width)
        return viewport;
    layout_shrink_to_fit(scene, &viewport, USUAL_SCALE, true);
    if (viewport.inspector)
        viewport.height = larger(viewport.height, USUAL_HEIGHT * 2 / 3);
    return viewport;
}

uint8_t *still_paint(const scene_t *scene, const viewport_t *viewport, bool grid)
{
    return painter_still(scene, viewport, &(controls_t){.grid = grid});
}

void still_add_box(cJSON *object, const char *name, box_t box)
{
    cJSON_AddItemToObject(object, name,
                          cJSON_CreateIntArray((int[]){box.x, box.y, box.w, box.h}, 4));
}

static void describe_part(cJSON *screens, cJSON *buttons, const scene_t *scene, const part_t *part)
{
    const unit_spec_t *spec = part->unit < 0 ? NULL : scene->units[part->unit].spec;
    char name[UNIT_ID_SIZE + 32];
    if (part->kind == PART_BUTTON) {
        snprintf(name, sizeof name, "%s%s%s", spec ? spec->id : "", spec ? "." : "",
                 actions[part->action].name);
        still_add_box(buttons, name, part->box);
    } else if (part->kind == PART_SCROLL_BAR) {
        still_add_box(buttons, part->axis == AXIS_DOWN ? "scroll_down" : "scroll_across",
                      part->thumb);
    } else if (part->kind == PART_KEY && spec) {
        snprintf(name, sizeof name, "%s.%d", spec->id, spec->screens[part->screen].number);
        cJSON *screen = cJSON_AddObjectToObject(screens, name);
        still_add_box(screen, "pixels", part->pixels);
        if (part->shortcut)
            cJSON_AddStringToObject(screen, "shortcut", (char[]){part->shortcut, 0});
    }
}

void still_describe(const scene_t *scene, const viewport_t *viewport, cJSON *result)
{
    layout_t layout = layout_create(scene, viewport);
    still_add_box(result, "stage", layout.stage);
    if (layout.tray.h > 0)
        still_add_box(result, "messages", layout.tray);
    cJSON *screens = cJSON_AddObjectToObject(result, "screens");
    cJSON *buttons = cJSON_AddObjectToObject(result, "buttons");
    for (size_t i = 0; i < layout.part_count; i++)
        describe_part(screens, buttons, scene, &layout.parts[i]);
    layout_free(&layout);
}
