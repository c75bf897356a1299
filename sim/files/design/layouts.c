// Where each picture of a folder goes, for the three kinds of device.
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/design/card/blocks.h"
#include "sim/files/design/internal.h"
#include "sim/files/disk/files.h"

static void warn_of_foreign_pictures(const folder_t *folder)
{
    if (folder->foreign_pictures.count > 0)
        notice("warning: %s is left out, as is any picture that is not BMP, PNG, JPEG or GIF",
               folder->foreign_pictures.paths[0]);
}

static bool read_sheet(design_t *design, const folder_t *folder, problem_t *problem)
{
    const path_list_t *sheets = &folder->sheets;
    if (sheets->count > 1)
        return problem_set(problem,
                           "%s: a design has one attribute sheet, but here are %s and %s; move one "
                           "of them out",
                           folder->path, path_name(sheets->paths[0]), path_name(sheets->paths[1]));
    if (sheets->count == 0)
        return folder->foreign_sheets.count == 0 ||
               problem_set(problem,
                           "%s: oledsim does not read this format; save it as .xlsx or CSV",
                           folder->foreign_sheets.paths[0]);
    design->sheet = sheet_load(sheets->paths[0], problem);
    for (unsigned address = 0; design->sheet && address <= CARD_LAST_ADDRESS; address++) {
        if (design->sheet->blocks[address].present) {
            design->addresses =
                grow(design->addresses, design->address_count, sizeof *design->addresses);
            design->addresses[design->address_count++] = (uint16_t)address;
        }
    }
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

bool lay_out_card(design_t *design, const folder_t *folder, problem_t *problem)
{
    if (!read_sheet(design, folder, problem))
        return false;
    warn_of_foreign_pictures(folder);
    warn_of_surprising_order(&folder->pictures);
    int address = 1;
    for (size_t i = 0; i < folder->pictures.count; i++) {
        const char *path = folder->pictures.paths[i];
        if (name_address(path) == 0)
            return problem_set(problem, "%s: addresses start at 0001; rename it", path);
        if (name_address(path) > 0)
            address = (int)name_address(path);
        int count = design_add_file(design, path, 0, address, problem);
        if (count == 0)
            return false;
        address += count;
    }
    if (folder->pictures.count > 0 && !(design->sheet && blocks_have_setup(design->sheet)))
        explain_default_start(design, folder);
    return true;
}

// The screen whose number starts the file's name, or -1.
static int named_screen(const unit_spec_t *spec, const char *path)
{
    for (int screen = 0; screen < spec->screen_count; screen++) {
        if (spec->screens[screen].number == name_number(path))
            return screen;
    }
    return -1;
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
        long number = name_number(pictures->paths[i]);
        if ((number >= 0) != numbered)
            continue;
        int slot = numbered ? (int)number : *next;
        int count = design_add_file(design, pictures->paths[i], screen, slot, problem);
        if (count == 0)
            return false;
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
        numbered += name_number(pictures->paths[i]) >= 0;
        has_first |= name_number(pictures->paths[i]) == first;
    }
    warn_of_foreign_pictures(folder);
    if (numbered == 0)
        warn_of_surprising_order(pictures);
    else if (!has_first)
        notice("warning: %s has no picture for slot %03d, which a node shows at power-up",
               folder->path, first);
    return add_slots(design, pictures, screen, true, &next, problem) &&
           add_slots(design, pictures, screen, false, &next, problem);
}

bool lay_out_by_slot(design_t *design, const folder_t *folder, problem_t *problem)
{
    bool good = true;
    for (size_t i = 0; good && i < folder->folders.count; i++) {
        const char *path = folder->folders.paths[i];
        if (name_number(path) < 0)
            continue;
        folder_t node;
        good = folder_read(&node, path, problem);
        if (good && node.pictures.count > 0) {
            int screen = named_screen(&design->spec, path);
            good = screen >= 0 ? lay_out_node(design, &node, screen, problem)
                               : refuse_node(&design->spec, path, problem);
        }
        folder_free(&node);
    }
    if (good && design->placed_count == 0)
        return lay_out_node(design, folder, 0, problem);
    if (good && folder->pictures.count > 0)
        notice("warning: %s is left out, as is any picture outside a node's folder",
               folder->pictures.paths[0]);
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
    warn_of_foreign_pictures(folder);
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
