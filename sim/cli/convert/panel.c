// --panel: a device type, and any of its options that choose a panel or a pixel format.
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/cli/convert/job.h"

// A setting is "NAME=VALUE", or a choice's value alone.
static bool names_value(const char *setting, const char *name, bool is_choice, const char *value,
                        buffer_t *known)
{
    char *whole = text_format("%s=%s", name, value);
    bool named = strcasecmp(setting, whole) == 0 || (is_choice && strcasecmp(setting, value) == 0);
    buffer_printf(known, "%s%s", known->size ? ", " : "", whole);
    free(whole);
    return named;
}

// Of a list, it is the first item that gives the first screen.
static bool apply_setting(const option_t *options, char *config, const char *setting,
                          buffer_t *known)
{
    static const char *const truths[] = {"false", "true", NULL};
    for (const option_t *option = options; option && option->name; option++) {
        char *target = config + option->offset;
        if (option->kind == OPTION_LIST &&
            apply_setting(option->item->options, target, setting, known))
            return true;
        const char *const *values = option->kind == OPTION_BOOL ? truths : option->choices;
        for (int i = 0; values && values[i]; i++) {
            if (!names_value(setting, option->name, option->kind == OPTION_CHOICE, values[i],
                             known))
                continue;
            if (option->kind == OPTION_BOOL)
                *(bool *)target = i;
            else
                memcpy(target, &i, sizeof i);
            return true;
        }
    }
    return false;
}

static bool apply_reading(const assumption_t *rows, char *config, const char *setting,
                          buffer_t *known)
{
    for (size_t row = 0; rows[row].name; row++) {
        for (uint8_t i = 0; rows[row].is_option && rows[row].readings[i].name; i++) {
            if (names_value(setting, rows[row].name, true, rows[row].readings[i].name, known)) {
                ((assumed_t *)config)->readings[row] = i;
                return true;
            }
        }
    }
    return false;
}

static bool find_screen(const device_desc_t *desc, char *settings, screen_t *screen,
                        problem_t *problem)
{
    char *config = duplicate(desc->default_config, desc->config_size);
    bool good = true;
    for (char *setting; good && (setting = strsep(&settings, ","));) {
        buffer_t known = {0};
        good = apply_setting(desc->options, config, setting, &known) ||
               apply_reading(desc->assumptions, config, setting, &known) ||
               problem_set(problem, "--panel: a %s has no setting \"%.40s\"; use one of: %s",
                           desc->type, setting, buffer_text(&known));
        buffer_free(&known);
    }
    screen_t screens[DEVICE_MAX_SCREENS] = {0};
    desc->list_screens(config, screens);
    *screen = screens[0];
    free(config);
    return good;
}

static bool refuse_type(const char *type, problem_t *problem)
{
    suggestion_t suggestion = {.word = type};
    for (const device_desc_t *const *desc = device_types; *desc; desc++)
        suggestion_offer(&suggestion, (*desc)->type);
    problem_set(problem, "--panel: there is no device type \"%.40s\"", type);
    return suggestion_finish(&suggestion, problem);
}

bool panel_parse(const char *text, screen_t *screen, problem_t *problem)
{
    char *type = text_copy(text), *settings = type;
    strsep(&settings, ":");
    const device_desc_t *desc = device_type_find(type);
    bool good = desc ? find_screen(desc, settings, screen, problem) : refuse_type(type, problem);
    free(type);
    return good;
}
