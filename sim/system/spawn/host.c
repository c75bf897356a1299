#include "sim/system/spawn/host.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/system/pty/pty_pair.h"

enum {
    COMMAND_SHOWN = 200,
    READS_PER_LOOK = 32, // more than a pty holds
};

static void read_output(spawned_t *host)
{
    for (int i = 0; i < READS_PER_LOOK; i++) {
        char chunk[4096];
        ssize_t size = read(host->output, chunk, sizeof chunk);
        if (size == 0 || (size < 0 && errno == EIO)) // nobody can write any more
            event_del(host->readable);
        if (size <= 0)
            return;
        host_output_add(&host->printed, chunk, (size_t)size);
        if (host->simulator->settings.attended)
            notice_relay(chunk, (size_t)size);
    }
}

static void release(spawned_t *host)
{
    event_free(host->readable);
    event_free(host->exiting);
    close(host->output);
    launch_destroy(host->launch);
    if (!host->simulator->scenario->virtual_hosts)
        scheduler_release_pace(&host->simulator->scheduler);
}

void spawned_take_news(spawned_t *host)
{
    if (host->ended)
        return;
    host->ended = launch_has_ended(host->launch, &host->ending);
    read_output(host);
    // What it wrote before it printed or ended must reach the line before the clock can jump.
    ports_drain(host->simulator->ports);
    if (!host->ended)
        return;
    host->ended_at = rig_now(host->simulator->rig);
    release(host);
    if (host->simulator->settings.attended && spawned_has_failed(host)) {
        buffer_t state = {0};
        spawned_append_state(host, &state);
        notice("the host \"%s\" %s", host->command, buffer_text(&state));
        buffer_free(&state);
    }
}

void spawned_look(spawned_t *host)
{
    if (!scheduler_has_followers(&host->simulator->scheduler))
        spawned_take_news(host);
    else if (!host->ended)
        read_output(host);
}

static void on_news(evutil_socket_t descriptor, short what, void *context)
{
    (void)descriptor, (void)what;
    spawned_t *host = context;
    loop_t *loop = host->simulator->loop;
    spawned_hold(host);
    loop_catch_up(loop);
    spawned_look(host);
    spawned_drop(host);
    loop_settle(loop);
}

static char *describe_command(char *const *command)
{
    buffer_t words = {0};
    for (char *const *word = command; *word; word++)
        buffer_printf(&words, "%s%s", word == command ? "" : " ", *word);
    int shown = (int)min_size(strcspn(buffer_text(&words), "\n"), COMMAND_SHOWN);
    char *text =
        text_format("%.*s%s", shown, buffer_text(&words), (size_t)shown < words.size ? "..." : "");
    buffer_free(&words);
    return text;
}

// The output is a terminal, because most programs hold back what they print to a pipe.
static bool launch(spawned_t *host, launch_plan_t *plan, problem_t *problem)
{
    pty_pair_t terminal;
    if (!pty_pair_open(&terminal))
        return problem_set(problem, "cannot make a terminal for the host's output: %s",
                           strerror(errno));
    host->output = terminal.master;
    plan->output = terminal.slave;
    int status = 0;
    plan->ports = host->simulator->ports;
    host->launch = launch_start(plan, &status, problem);
    close(plan->output);
    return host->launch != NULL;
}

static struct event *watch(spawned_t *host, int descriptor)
{
    struct event *event = event_new(loop_base(host->simulator->loop), descriptor,
                                    EV_READ | EV_PERSIST, on_news, host);
    event_add(event, NULL);
    return event;
}

spawned_t *spawned_start(simulator_t *simulator, const char *name, launch_plan_t *plan,
                         problem_t *problem)
{
    spawned_t *host = allocate(1, sizeof *host);
    *host = (spawned_t){simulator, .told_at = NEVER, .holders = 1, .output = -1};
    if (!launch(host, plan, problem)) {
        if (host->output >= 0)
            close(host->output);
        free(host);
        return NULL;
    }
    const char *shortfall = launch_shortfall(host->launch);
    if (shortfall && simulator->settings.attended)
        notice("%s", shortfall);
    host->shortfall = shortfall ? text_copy(shortfall) : NULL;
    host->name = name ? text_copy(name) : NULL;
    host->command = describe_command(plan->command);
    host->readable = watch(host, host->output);
    host->exiting = watch(host, launch_descriptor(host->launch));
    if (!simulator->scenario->virtual_hosts)
        scheduler_hold_pace(&simulator->scheduler);
    return host;
}

void spawned_hold(spawned_t *host)
{
    host->holders++;
}

void spawned_drop(spawned_t *host)
{
    if (--host->holders > 0)
        return;
    if (!host->ended)
        release(host);
    host_output_free(&host->printed);
    free(host->shortfall);
    free(host->command);
    free(host->name);
    free(host);
}

void spawned_signal(spawned_t *host, int number)
{
    host->signals_sent |= 1ULL << (number - 1);
    launch_signal(host->launch, number);
}

bool spawned_has_failed(const spawned_t *host)
{
    int number = host->ending.signal;
    bool asked_for = number > 0 && (host->signals_sent & 1ULL << (number - 1));
    return host->ended && host->ending.status != 0 && !host->accepted && !asked_for;
}

void spawned_append_state(const spawned_t *host, buffer_t *out)
{
    const char *name = sigabbrev_np(host->ending.signal);
    if (!host->ended)
        buffer_append_text(out, "is still running");
    else if (host->ending.signal == 0)
        buffer_printf(out, "exited with status %d", host->ending.status);
    else
        buffer_printf(out, "was ended by %s%s (status %d)", name ? "signal SIG" : "a signal",
                      name ? name : "", host->ending.status);
}

void spawned_append_report(const spawned_t *host, buffer_t *out)
{
    const buffer_t *latest = &host->printed.latest;
    buffer_append_text(out, "  host \"");
    text_append_harmless(out, host->command, strlen(host->command));
    buffer_append_text(out, "\" ");
    spawned_append_state(host, out);
    buffer_append_text(out, latest->size > 0 ? "; its output:\n" : ", and has printed nothing\n");
    host_output_append_last(&host->printed, out);
    if (host->shortfall)
        buffer_printf(out, "  note: %s\n", host->shortfall);
}
