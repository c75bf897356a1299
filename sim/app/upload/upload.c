#include "sim/app/upload/upload.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

// The exchanges for one picture or record, or for the finish.
typedef struct {
    char *name;
    plan_t plan;
    size_t storing_count; // the read-back follows these
} item_t;

static size_t item_count(const upload_t *upload)
{
    return design_picture_count(upload->design) + design_record_count(upload->design) + 1;
}

// Storing a node's slot also shows it, so those go backwards, to end on the power-up picture.
static size_t item_at(const upload_t *upload, size_t turn)
{
    size_t pictures = design_picture_count(upload->design);
    bool backwards = upload->session->desc->design_layout == DESIGN_BY_SLOT;
    return backwards && turn < pictures ? pictures - 1 - turn : turn;
}

static char *name_item(const upload_t *upload, size_t index)
{
    size_t pictures = design_picture_count(upload->design);
    if (index + 1 == item_count(upload))
        return text_copy("the finish");
    if (index >= pictures)
        return text_format("block %04X", design_record(upload->design, index - pictures).key.index);
    return design_picture_name(upload->design, index);
}

static void clear_other_screens(const session_t *session, int drawn, plan_t *plan)
{
    screen_t screens[DEVICE_MAX_SCREENS];
    int count = session->desc->list_screens(session->config, screens);
    for (int screen = 0; screen < count; screen++) {
        if (screen != drawn)
            session->desc->host->clear_screen(session->config, screen, &plan->sink);
    }
}

// A display may start dim or off. A screen's pictures stand together, so this happens once for
// each.
static void light_screen(const upload_t *upload, size_t index, plan_t *plan)
{
    const host_protocol_t *host = upload->session->desc->host;
    int screen = design_picture(upload->design, index).screen;
    if (index + 1 < design_picture_count(upload->design) &&
        design_picture(upload->design, index + 1).screen == screen)
        return;
    if (host->brighten)
        host->brighten(upload->session->config, screen, &plan->sink);
    if (host->light && design_picture(upload->design, index).slot != NO_SLOT)
        host->light(upload->session->config, screen, &plan->sink);
}

static void plan_item(const upload_t *upload, size_t index, const uint8_t *rgb, bool verify,
                      plan_t *plan)
{
    const host_protocol_t *host = upload->session->desc->host;
    const void *config = upload->session->config;
    size_t pictures = design_picture_count(upload->design);
    if (index == item_at(upload, 0) && host->prepare)
        host->prepare(config, &plan->sink);
    if (index < pictures) {
        design_picture_t picture = design_picture(upload->design, index);
        if (index == 0 && host->clear_screen)
            clear_other_screens(upload->session, picture.screen, plan);
        host->put_picture(config, picture.screen, picture.slot, rgb, verify, &plan->sink);
        light_screen(upload, index, plan);
    } else if (index + 1 < item_count(upload)) {
        design_record_t record = design_record(upload->design, index - pictures);
        host->put_record(config, record.key, record.data, verify, &plan->sink);
    } else if (host->finish_upload) {
        host->finish_upload(config, &plan->sink);
    }
}

static size_t common_start(const plan_t *a, const plan_t *b)
{
    size_t same = 0;
    while (same < min_size(a->count, b->count) &&
           strcmp(a->exchanges[same].purpose, b->exchanges[same].purpose) == 0)
        same++;
    return same;
}

// The read-back starts where the plan parts from one without it.
static bool make_plan(const upload_t *upload, size_t index, item_t *item, problem_t *problem)
{
    uint8_t *rgb = allocate(SCREEN_MAX_PIXELS, 3);
    bool good = index >= design_picture_count(upload->design) ||
                design_picture_rgb(upload->design, index, rgb, problem);
    if (good) {
        plan_t unverified;
        plan_init(&unverified);
        plan_item(upload, index, rgb, false, &unverified);
        plan_item(upload, index, rgb, upload->verify, &item->plan);
        item->storing_count = common_start(&item->plan, &unverified);
        plan_free(&unverified);
    }
    free(rgb);
    return good;
}

// A failed exchange is repeated. A failed read-back may mean a spoilt copy, so that starts over.
static bool send_item(upload_t *upload, const item_t *item, problem_t *problem)
{
    session_t *session = upload->session;
    int *failures = allocate(item->plan.count, sizeof *failures);
    size_t at = 0;
    while (at < item->plan.count) {
        if (session_exchange(session, &item->plan.exchanges[at], problem)) {
            if (failures[at] > 0 && !session_settle(session, problem))
                break;
            at++;
            continue;
        }
        problem_prefix(problem, "%s: ", item->name);
        if (session->port_failed || ++failures[at] > upload->retries)
            break;
        upload->retried++;
        upload->retrying(upload->context, problem->text);
        if (!session_recover(session, problem))
            break;
        at = at < item->storing_count ? at : 0;
    }
    free(failures);
    upload->read_back += item->plan.count > item->storing_count;
    return at == item->plan.count;
}

static bool goes_on(const upload_t *upload, size_t done, size_t total, problem_t *problem)
{
    return done == total || !upload->should_stop || !upload->should_stop(upload->context) ||
           problem_set(problem, "stopped after %zu of %zu pictures and blocks", done, total);
}

bool upload_run(upload_t *upload, problem_t *problem)
{
    session_t *session = upload->session;
    size_t total = item_count(upload) - 1;
    bool good = session_recover(session, problem);
    for (size_t turn = 0; good && turn <= total; turn++) {
        size_t index = item_at(upload, turn);
        item_t item = {.name = name_item(upload, index)};
        plan_init(&item.plan);
        upload->progress(upload->context, turn, total, turn < total ? item.name : "");
        good = goes_on(upload, turn, total, problem) && make_plan(upload, index, &item, problem) &&
               send_item(upload, &item, problem);
        plan_free(&item.plan);
        free(item.name);
    }
    return good && session_gather(session, SIZE_MAX, serial_sent_by(session->serial), problem);
}
