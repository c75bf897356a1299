// Where each picture of a folder goes, for the three kinds of device.
#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/design/card/blocks.h"
#include "sim/files/design/internal.h"
#include "sim/files/disk/files.h"

static bool find_sheet(const folder_t *folder, problem_t *problem)
{
    const path_list_t *sheets = &folder->sheets;
    if (sheets->count > 1)
        return problem_set(problem,
                           "%s: a design has one attribute sheet, but here are %s and %s; move one "
                           "of them out",
                           folder->path, path_name(sheets->paths[0]), path_name(sheets->paths[1]));
    return sheets->count > 0 || folder->foreign_sheets.count == 0 ||
           problem_set(problem, "%s: oledsim does not read this format; save it as .xlsx or CSV",
                       folder->foreign_sheets.paths[0]);
}

static void warn_of_repeats(const sheet_t *sheet, const char *path)
{
    unsigned count = 0, first = 0;
    for (unsigned address = 0; address <= CARD_LAST_ADDRESS; address++) {
        if (sheet->blocks[address].replaced_row && count++ == 0)
            first = address;
    }
    if (count > 0)
        notice("warning: %s: row %u is left out, since row %u is also for address %04X; remove one "
               "of them%s",
               path, sheet->blocks[first].replaced_row, sheet->blocks[first].row, first,
               count > 1 ? ". \"oledsim card check\" lists more like it" : "");
}

static bool read_sheet(design_t *design, const char *path, picture_names_t *names,
                       problem_t *problem)
{
    picture_names_sort(names);
    design->sheet = sheet_load(path, names, problem);
    if (design->sheet)
        warn_of_repeats(design->sheet, path);
    design_list_blocks(design);
    return design->sheet != NULL;
}

static const char *picture_at(const design_t *design, int address)
{
    for (size_t i = 0; i < design_picture_count(design); i++) {
        if (design_picture(design, i).slot == address)
            return path_name(design_picture(design, i).file);
    }
    return "no picture, so black";
}

static void explain_default_start(const design_t *design, const folder_t *folder)
{
    notice("%s has no %s, so the left switch starts at %04X (%s) and the right at %04X (%s)%s. To "
           "choose, %s row *,V,0000,55,00,0001,0002,00,00",
           folder->path, design->sheet ? "set-up row" : "attribute sheet", DEFAULT_LEFT_START,
           picture_at(design, DEFAULT_LEFT_START), DEFAULT_RIGHT_START,
           picture_at(design, DEFAULT_RIGHT_START),
           design->sheet ? "" : ", and only a host changes them",
           design->sheet ? "add the" : "add a CSV file with the");
}

static bool add_images(design_t *design, const folder_t *folder, picture_names_t *names,
                       problem_t *problem)
{
    int address = 1;
    bool warned = false;
    for (size_t i = 0; i < folder->pictures.count; i++) {
        const char *path = folder->pictures.paths[i];
        if (name_address(path) == 0)
            return problem_set(problem, "%s: addresses start at 0001; rename it", path);
        if (name_address(path) > 0)
            address = (int)name_address(path);
        int count = design_add_file(design, path, 0, address, problem);
        if (count == 0)
            return false;
        warned |= warn_of_surprising_address(path, address, !warned);
        if (folder->sheets.count > 0)
            picture_names_add(names, path_name(path), (unsigned)address, (unsigned)count);
        address += count;
    }
    return true;
}

bool lay_out_card(design_t *design, const folder_t *folder, problem_t *problem)
{
    if (!find_sheet(folder, problem))
        return false;
    warn_of_left_out(folder, NULL, true);
    warn_of_surprising_order(&folder->pictures);
    picture_names_t names = {0};
    bool good =
        add_images(design, folder, &names, problem) &&
        (folder->sheets.count == 0 || read_sheet(design, folder->sheets.paths[0], &names, problem));
    picture_names_free(&names);
    if (!good)
        return false;
    if (folder->pictures.count > 0 && !(design->sheet && blocks_have_setup(design->sheet)))
        explain_default_start(design, folder);
    return true;
}

// The screen that has this number, or -1.
static int numbered_screen(const unit_spec_t *spec, long number)
{
    for (int screen = 0; screen < spec->screen_count; screen++) {
        if (spec->screens[screen].number == number)
            return screen;
    }
    return -1;
}

static int named_screen(const unit_spec_t *spec, const char *path)
{
    return numbered_screen(spec, name_number(path));
}

static long named_slot(const screen_t *screen, const char *path)
{
    return name_slot(path, screen->first_slot + screen->slot_count - 1);
}

static bool refuse_node(const unit_spec_t *spec, const char *path, problem_t *problem)
{
    problem_set(problem, "%s: the device has no node %ld; rename it to one of", path,
                name_number(path));
    for (int screen = 0; screen < spec->screen_count; screen++)
        problem_append(problem, "%s %d", screen ? "," : "", spec->screens[screen].number);
    return false;
}

// Adds the pictures whose names give their slots, or else the others, after the highest so far.
static bool add_slots(design_t *design, const path_list_t *pictures, int screen, bool numbered,
                      int *next, problem_t *problem)
{
    for (size_t i = 0; i < pictures->count; i++) {
        long number = named_slot(&design->spec.screens[screen], pictures->paths[i]);
        if ((number >= 0) != numbered)
            continue;
        int slot = numbered ? (int)number : *next;
        int count = design_add_file(design, pictures->paths[i], screen, slot, problem);
        if (count == 0)
            return false;
        warn_of_surprising_slot(pictures->paths[i], slot);
        if (slot + count > *next)
            *next = slot + count;
    }
    return true;
}

static bool lay_out_node(design_t *design, const folder_t *folder, int screen, problem_t *problem)
{
    const path_list_t *pictures = &folder->pictures;
    int first = design->spec.screens[screen].first_slot, next = first;
    size_t numbered = 0;
    bool has_first = false;
    for (size_t i = 0; i < pictures->count; i++) {
        numbered += named_slot(&design->spec.screens[screen], pictures->paths[i]) >= 0;
        has_first |= name_number(pictures->paths[i]) == first;
    }
    if (numbered == 0)
        warn_of_surprising_order(pictures);
    else if (!has_first)
        notice("warning: %s has no picture for slot %03d, which a node shows at power-up",
               folder->path, first);
    return add_slots(design, pictures, screen, true, &next, problem) &&
           add_slots(design, pictures, screen, false, &next, problem);
}

// A folder whose name starts with a number must be a node's. Any other may be something else.
static bool lay_out_subfolder(design_t *design, const char *path, long number, bool *used,
                              problem_t *problem)
{
    int screen = numbered_screen(&design->spec, number);
    if (screen < 0 && name_number(path) < 0)
        return true;
    *used = true;
    folder_t node;
    bool good = folder_read(&node, path, problem);
    if (good)
        warn_of_left_out(&node, NULL, false);
    if (good && node.pictures.count > 0)
        good = screen >= 0 ? lay_out_node(design, &node, screen, problem)
                           : refuse_node(&design->spec, path, problem);
    folder_free(&node);
    return good;
}

bool lay_out_by_slot(design_t *design, const folder_t *folder, problem_t *problem)
{
    long *numbers = folder_number_nodes(folder);
    bool good = true, *used = allocate(folder->folders.count + 1, sizeof *used);
    for (size_t i = 0; good && i < folder->folders.count; i++) {
        if (numbers[i] >= 0)
            good =
                lay_out_subfolder(design, folder->folders.paths[i], numbers[i], &used[i], problem);
    }
    if (good)
        warn_of_left_out(folder, used, false);
    free(used);
    free(numbers);
    if (good && design->placed_count == 0)
        return lay_out_node(design, folder, 0, problem);
    if (good)
        warn_of_files(folder->path, &folder->pictures, "a picture must be in a node's folder");
    return good;
}

// Numbers such as those of "00 logo.png" and "2024 plan.png" only put the files in order.
static bool numbers_are_screens(const unit_spec_t *spec, const path_list_t *pictures)
{
    for (size_t i = 0; i < pictures->count; i++) {
        const char *path = pictures->paths[i];
        if (name_number(path) < 0 || named_screen(spec, path) >= 0)
            continue;
        if (spec->screen_count > 1)
            notice("warning: %s: the device has no key %ld, so the pictures fill the keys in "
                   "alphabetical order",
                   path, name_number(path));
        return false;
    }
    return true;
}

// Numbered pictures go to their screens, and the others fill what is left.
bool lay_out_by_screen(design_t *design, const folder_t *folder, problem_t *problem)
{
    const path_list_t *pictures = &folder->pictures;
    const unit_spec_t *spec = &design->spec;
    if (pictures->count > (size_t)spec->screen_count)
        return problem_set(problem, "%s: %zu pictures, but the %s shows %d; keep one a screen",
                           folder->path, pictures->count, spec->desc->title, spec->screen_count);
    warn_of_left_out(folder, NULL, false);
    bool taken[DEVICE_MAX_SCREENS] = {0}, by_number = numbers_are_screens(spec, pictures);
    for (size_t i = 0; by_number && i < pictures->count; i++) {
        int screen = named_screen(spec, pictures->paths[i]);
        if (screen < 0)
            continue;
        if (!design_add_file(design, pictures->paths[i], screen, NO_SLOT, problem))
            return false;
        taken[screen] = true;
    }
    if (design->placed_count == 0)
        warn_of_surprising_order(pictures);
    int screen = 0;
    for (size_t i = 0; i < pictures->count; i++) {
        if (by_number && name_number(pictures->paths[i]) >= 0)
            continue;
        while (taken[screen])
            screen++;
        if (!design_add_file(design, pictures->paths[i], screen++, NO_SLOT, problem))
            return false;
    }
    return true;
}
