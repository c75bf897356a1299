#include "ui/link/scene.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

#define NOT_RENDERED UINT64_MAX

scene_t *scene_create(const unit_spec_t *specs, size_t count)
{
    scene_t *scene = allocate(1, sizeof *scene);
    scene->unit_count = count;
    scene->units = allocate(count, sizeof *scene->units);
    for (size_t i = 0; i < count; i++) {
        scene_screen_t *screens = allocate((size_t)specs[i].screen_count, sizeof *screens);
        for (int n = 0; n < specs[i].screen_count; n++)
            screens[n] =
                (scene_screen_t){allocate(screen_rgb_size(&specs[i].screens[n]), 1), NOT_RENDERED};
        scene->units[i] = (scene_unit_t){&specs[i], .screens = screens};
    }
    return scene;
}

void scene_destroy(scene_t *scene)
{
    if (!scene)
        return;
    for (size_t i = 0; i < scene->unit_count; i++) {
        for (int n = 0; n < scene->units[i].spec->screen_count; n++)
            free(scene->units[i].screens[n].rgb);
        free(scene->units[i].screens);
    }
    free(scene->units);
    free(scene);
}

static bool capture_screen(scene_screen_t *screen, const unit_t *unit, int index, uint64_t presses)
{
    const unit_info_t *info = unit_info(unit);
    bool repainted = screen->changes != info->changes[index];
    bool moved = screen->pressed != info->pressed[index] || screen->presses != presses;
    if (repainted)
        unit_render(unit, index, VIEW_LIT, screen->rgb);
    screen->changes = info->changes[index];
    screen->pressed = info->pressed[index];
    screen->presses = presses;
    return repainted || moved;
}

static bool capture_status(scene_screen_t *screen, const unit_t *unit, int index)
{
    screen_status_t old = screen->status, new = unit_status(unit, index);
    screen->status = new;
    return old.on != new.on || old.brightness != new.brightness || old.address != new.address ||
           old.has_address != new.has_address || strcmp(old.detail, new.detail) != 0;
}

static bool capture_line(scene_unit_t *shown, const unit_info_t *info)
{
    bool changed = shown->plugged != info->plugged || shown->card_inserted != info->card_inserted ||
                   shown->connected != (info->hosts > 0) ||
                   shown->bytes_to_device != info->bytes_to_device ||
                   shown->bytes_to_host != info->bytes_to_host;
    shown->plugged = info->plugged;
    shown->card_inserted = info->card_inserted;
    shown->connected = info->hosts > 0;
    shown->mirrored = info->role == ROLE_MIRROR;
    shown->bytes_to_device = info->bytes_to_device;
    shown->bytes_to_host = info->bytes_to_host;
    return changed;
}

bool scene_capture(scene_t *scene, const traffic_t *traffic, bool with_status)
{
    bool changed = scene->log.stamp != traffic->log.stamp, status_changed = false;
    traffic_log_copy(&scene->log, &traffic->log);
    scene->beeps = traffic->beeps;
    for (size_t i = 0; i < scene->unit_count; i++) {
        scene_unit_t *shown = &scene->units[i];
        const unit_t *unit = rig_unit(traffic->rig, i);
        changed |= capture_line(shown, unit_info(unit));
        if (shown->screens[0].changes != unit_info(unit)->changes[0])
            shown->switched_off = unit_status(unit, 0).switched_off;
        for (int n = 0; n < shown->spec->screen_count; n++) {
            changed |= capture_screen(&shown->screens[n], unit, n, traffic->presses[i][n]);
            status_changed |= with_status && capture_status(&shown->screens[n], unit, n);
        }
    }
    scene->status_changes += status_changed;
    return changed || status_changed;
}

static void copy_screen(scene_screen_t *copy, const scene_screen_t *screen, size_t size)
{
    uint8_t *rgb = copy->rgb;
    if (copy->changes != screen->changes)
        memcpy(rgb, screen->rgb, size);
    *copy = *screen;
    copy->rgb = rgb;
}

void scene_copy(scene_t *copy, const scene_t *scene)
{
    for (size_t i = 0; i < scene->unit_count; i++) {
        const scene_unit_t *unit = &scene->units[i];
        scene_screen_t *screens = copy->units[i].screens;
        for (int n = 0; n < unit->spec->screen_count; n++)
            copy_screen(&screens[n], &unit->screens[n], screen_rgb_size(&unit->spec->screens[n]));
        copy->units[i] = *unit;
        copy->units[i].screens = screens;
    }
    copy->status_changes = scene->status_changes;
    copy->beeps = scene->beeps;
    traffic_log_copy(&copy->log, &scene->log);
}
