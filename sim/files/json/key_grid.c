#include "sim/files/json/key_grid.h"

static bool place_key(unit_spec_t *spec, const cJSON *number, key_cell_t cell, bool *placed,
                      problem_t *problem)
{
    for (int i = 0; cJSON_IsNumber(number) && i < spec->screen_count; i++) {
        if (number->valuedouble != spec->screens[i].number)
            continue;
        if (placed[i])
            return problem_set(problem, "\"grid\" has key %d twice; give each key one place",
                               spec->screens[i].number);
        spec->grid.cells[i] = cell;
        return placed[i] = true;
    }
    problem_set(problem, "\"grid\": this is no key of the device; use one of:");
    for (int i = 0; i < spec->screen_count; i++)
        problem_append(problem, " %d,", spec->screens[i].number);
    return problem_append(problem, " or null for a gap");
}

bool key_grid_parse(unit_spec_t *spec, const json_t *json, const cJSON *rows, problem_t *problem)
{
    key_grid_t *grid = &spec->grid;
    bool placed[DEVICE_MAX_SCREENS] = {false};
    for (const cJSON *row = rows->child; row; row = row->next, grid->rows++) {
        if (!cJSON_IsArray(row))
            return json_refuse(json, row, problem,
                               "\"grid\": write a list of rows, such as [[1, 2], [3, 4]]");
        if (grid->rows == KEY_GRID_LIMIT || cJSON_GetArraySize(row) > KEY_GRID_LIMIT)
            return json_refuse(json, row, problem, "\"grid\": use at most %d rows and %d columns",
                               KEY_GRID_LIMIT, KEY_GRID_LIMIT);
        key_cell_t cell = {grid->rows, 0};
        for (const cJSON *number = row->child; number; number = number->next, cell.column++) {
            if (!cJSON_IsNull(number) && !place_key(spec, number, cell, placed, problem))
                return json_blame(json, number, problem);
        }
        if (cell.column > grid->columns)
            grid->columns = cell.column;
    }
    for (int i = 0; i < spec->screen_count; i++) {
        if (!placed[i])
            return json_refuse(json, rows, problem, "\"grid\": key %d is missing; add it to a row",
                               spec->screens[i].number);
    }
    return true;
}
