#include "sim/app/play/play.h"

#include <poll.h>

#include "sim/base/front_end.h"
#include "sim/base/process/wall_clock.h"
#include "sim/engine/deck/deck_player.h"
#include "sim/files/disk/files.h"

// A request to stop, or a port that has come back, is noticed within this.
enum { LOOK_PERIOD_MS = 100 };

// A port that takes nothing, such as a paused simulator's, is not owed more than this.
enum { MOST_PENDING = 64 << 10 };

// A device's first report after a restart may be lost on the line.
#define BOOT_PATIENCE SECONDS(10)

typedef struct {
    play_t *play;
    const deck_t *deck;
    session_t session;
    deck_faces_t faces; // kept from one connection to the next
    device_knowledge_t known;
    buffer_t pending;
} run_t;

static bool is_to_stop(const run_t *run)
{
    return run->play->upload.should_stop(run->play->upload.context);
}

static void send_bytes(void *context, const uint8_t *bytes, size_t size)
{
    run_t *run = context;
    if (run->pending.size < MOST_PENDING)
        buffer_append(&run->pending, bytes, size);
}

static void on_press(void *context, int screen, const deck_face_t *face)
{
    const run_t *run = context;
    run->play->pressed(run->play->upload.context, run->play->spec->screens[screen].number,
                       deck_text(run->deck, face->name));
}

static void on_contact(void *context, int screen, bool answers)
{
    const play_t *play = ((run_t *)context)->play;
    const char *news = answers ? "answers again" : "does not answer; check its power and its cable";
    if (screen < 0)
        notice("%s: the %s %s", play->port, play->spec->desc->title, news);
    else
        notice("%s: node %d %s", play->port, play->spec->screens[screen].number, news);
}

static void await_port(const run_t *run, nanos_t until)
{
    struct pollfd port = {serial_descriptor(run->session.serial),
                          run->pending.size > 0 ? POLLIN | POLLOUT : POLLIN};
    nanos_t left = earlier(until - earlier(until, wall_now()), MILLISECONDS(LOOK_PERIOD_MS));
    ppoll(&port, 1, &(struct timespec){.tv_nsec = (long)left}, NULL);
}

// What has come is read before any time-out is judged. False if the port failed.
static bool drive(run_t *run, problem_t *problem)
{
    deck_player_settings_t settings = {.latency = run->session.latency,
                                       .context = run,
                                       .send = send_bytes,
                                       .pressed = on_press,
                                       .contact = on_contact};
    deck_player_t *player =
        deck_player_create(run->play->spec, &run->faces, run->known, wall_now(), &settings);
    deck_player_distrust_line(player, wall_now());
    buffer_t *received = &run->session.received;
    bool good = true;
    while (good && !is_to_stop(run)) {
        nanos_t now = wall_now();
        good = serial_read(run->session.serial, received, problem);
        if (received->size > 0)
            deck_player_receive(player, now, received->data, received->size);
        buffer_clear(received);
        if (deck_player_due(player) <= now)
            deck_player_run(player, now);
        good = good && serial_write(run->session.serial, &run->pending, problem);
        if (good)
            await_port(run, deck_player_due(player));
    }
    run->faces = *deck_player_faces(player);
    deck_player_destroy(player);
    buffer_free(&run->pending);
    return good;
}

static bool tell(run_t *run, void (*plan_it)(const void *config, exchange_sink_t *sink),
                 problem_t *problem)
{
    enum { TRIES = 3 };
    plan_t plan;
    plan_init(&plan);
    if (plan_it)
        plan_it(run->session.config, &plan.sink);
    size_t done = 0;
    for (int tries = 0;
         done < plan.count && tries < TRIES && session_recover(&run->session, problem); tries++) {
        while (done < plan.count && session_exchange(&run->session, &plan.exchanges[done], problem))
            done++;
    }
    bool told = done == plan.count;
    plan_free(&plan);
    return told;
}

// Keys go unreported until a restart is over. The report that shows this is left for the player.
static bool await_boot(run_t *run, problem_t *problem)
{
    session_t *session = &run->session;
    const host_protocol_t *host = session->desc->host;
    buffer_t *received = &session->received;
    nanos_t limit = wall_now() + BOOT_PATIENCE;
    while (host->restart && host->read_report && wall_now() < limit && !is_to_stop(run)) {
        if (!session_gather(session, 1, wall_now() + MILLISECONDS(LOOK_PERIOD_MS), problem))
            return false;
        if (received->size == 0)
            continue;
        if (host->read_report(session->config, received->data, received->size, &(report_t){0}))
            break;
        buffer_consume(received, 1);
    }
    return true;
}

// A device that runs the design by itself is restarted, so that its faces are known.
static bool prepare(run_t *run, problem_t *problem)
{
    play_t *play = run->play;
    if (play->is_stored || play->spec->screens[0].slot_count == 0)
        return tell(run, play->spec->desc->host->restart, problem);
    play->upload.session = &run->session;
    if (!upload_run(&play->upload, problem))
        return false;
    run->known = DEVICE_IN_STEP;
    return true;
}

static void reopen(run_t *run, const problem_t *why)
{
    notice("%s. Waiting for it to come back", why->text);
    serial_close(run->session.serial);
    buffer_clear(&run->session.received);
    run->session.serial = NULL;
    run->session.port_failed = false;
    run->known = DEVICE_UNKNOWN;
    problem_t not_yet;
    while (!run->session.serial && !is_to_stop(run)) {
        poll(NULL, 0, LOOK_PERIOD_MS);
        if (path_exists(run->play->port))
            run->session.serial = serial_open(run->play->port, run->session.desc->baud, &not_yet);
    }
}

bool play_run(play_t *play, problem_t *problem)
{
    const unit_spec_t *spec = play->spec;
    const deck_t *deck = design_deck(play->upload.design);
    run_t run = {.play = play,
                 .deck = deck,
                 .session = {serial_open(play->port, spec->desc->baud, problem), spec->desc,
                             spec->config, USUAL_LATENCY},
                 .faces = faces_start(deck),
                 .known = DEVICE_UNKNOWN};
    if (!run.session.serial)
        return false;
    for (bool prepared = false; !is_to_stop(&run);) {
        prepared = prepared || (prepare(&run, problem) && await_boot(&run, problem));
        if (prepared)
            notice("playing on %s", play->port);
        if (prepared ? !drive(&run, problem) : run.session.port_failed)
            reopen(&run, problem);
        else if (!prepared && !is_to_stop(&run))
            notice("%s; starting again", problem->text);
    }
    if (run.session.serial && !tell(&run, spec->desc->host->leave, problem))
        notice("%s", problem->text);
    serial_close(run.session.serial);
    buffer_free(&run.session.received);
    play->upload.session = NULL;
    return true;
}
