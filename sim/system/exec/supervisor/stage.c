#include "sim/system/exec/supervisor/stage.h"

#include <ctype.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/system/exec/supervisor/namespace.h"
#include "sim/system/exec/supervisor/traps.h"
#include "sim/system/pty/local_socket.h"

// A visitor speaks as soon as it has connected, unless it is stopped just then.
static const struct timeval patience = {30, 0};

static void take_filter(const stage_t *stage, int visitor)
{
    char steady = 0;
    int listener = -1;
    descriptors_receive(visitor, &steady, 1, &listener, 1);
    if (listener >= 0)
        traps_serve(listener, steady, &stage->view);
}

void stage_take_visitors(stage_t *stage)
{
    for (int visitor; (visitor = accept4(stage->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0;) {
        char greeting = 0;
        setsockopt(visitor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
        TEMP_FAILURE_RETRY(recv(visitor, &greeting, 1, 0));
        if (greeting == VISITOR_FILTER)
            take_filter(stage, visitor);
        if (greeting == VISITOR_SIMULATOR && stage->simulator < 0)
            stage->simulator = visitor;
        else if (greeting == VISITOR_MONITOR)
            monitors_add(&stage->monitors, visitor);
        else
            close(visitor);
    }
}

static bool receive_news(const stage_t *stage, adapter_news_t *news)
{
    return TEMP_FAILURE_RETRY(recv(stage->simulator, news, sizeof *news, 0)) == sizeof *news;
}

static void reply(const stage_t *stage)
{
    send(stage->simulator, "", 1, MSG_NOSIGNAL);
}

void stage_take_news(stage_t *stage)
{
    adapter_news_t news;
    if (!receive_news(stage, &news) || news.index >= stage->count) {
        close(stage->simulator);
        stage->simulator = -1;
        return;
    }
    shown_adapter_t *adapter = &stage->adapters[news.index];
    bool changed = adapter->news.plugged != news.plugged;
    adapter->news = news;
    if (changed && news.plugged)
        adapter_show(&stage->tree, adapter, stage->dir);
    else if (changed)
        adapter_hide(&stage->tree, adapter);
    else if (news.plugged)
        adapter_show_latency(&stage->tree, adapter);
    if (stage->tree.failed)
        problem_report(&stage->tree.problem);
    stage->tree.failed = false;
    if (changed) {
        overlay_refresh(&stage->overlay);
        stage_take_visitors(stage);
        monitors_tell(&stage->monitors, adapter);
    }
    reply(stage);
}

static bool meet_simulator(stage_t *stage, int channel)
{
    struct pollfd watched[] = {{stage->listener, POLLIN}, {channel, POLLIN}};
    while (stage->simulator < 0 && poll(watched, 2, (int)patience.tv_sec * 1000) > 0 &&
           !watched[1].revents)
        stage_take_visitors(stage);
    setsockopt(stage->simulator, SOL_SOCKET, SO_PASSCRED, &(int){1}, sizeof(int));
    reply(stage); // which so tells who we are
    setsockopt(stage->simulator, SOL_SOCKET, SO_PASSCRED, &(int){0}, sizeof(int));
    int number = -1;
    for (adapter_news_t news; receive_news(stage, &news);) {
        number = adapter_free_number(number + 1);
        stage->adapters = grow(stage->adapters, stage->count, sizeof(shown_adapter_t));
        stage->adapters[stage->count++] = (shown_adapter_t){.news = news, .number = number};
        if (news.last)
            return true;
    }
    return false;
}

static void make_namespace(stage_t *stage, launch_start_t *start)
{
    const char *refusal = getenv(NO_NAMESPACE_VARIABLE);
    if (refusal && *refusal) {
        snprintf(start->no_namespace, sizeof start->no_namespace, NO_NAMESPACE_VARIABLE " is set");
        return;
    }
    int error = namespace_enter();
    if (!error && !overlay_create(&stage->overlay, stage->tree.root))
        error = errno;
    if (error) {
        snprintf(start->no_namespace, sizeof start->no_namespace, "this system refuses one: %s",
                 strerror(error));
        setenv(NO_NAMESPACE_VARIABLE, "1", true);
    }
}

char *adapter_variable(const char *prefix, const shown_adapter_t *adapter)
{
    char *name = text_format("%s%s", prefix, adapter->news.id);
    for (char *at = name; *at; at++)
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    return name;
}

static void set_for(const char *prefix, const shown_adapter_t *adapter, const char *value)
{
    char *name = adapter_variable(prefix, adapter);
    setenv(name, value, true);
    free(name);
}

static void set_variables(const stage_t *stage, const launch_order_t *order)
{
    for (const shown_adapter_t *adapter = stage->adapters; adapter < stage->adapters + stage->count;
         adapter++) {
        char path[32];
        snprintf(path, sizeof path, "/dev/" ADAPTER_PREFIX "%d", adapter->number);
        set_for("OLEDSIM_PORT_", adapter, path);
        set_for("OLEDSIM_TYPE_", adapter, adapter->news.type);
    }
    const char *others = getenv("LD_PRELOAD");
    char *list = others && *others ? text_format("%s:%s", others, order->library)
                                   : text_copy(order->library);
    setenv("LD_PRELOAD", list, true);
    setenv(ADAPTERS_VARIABLE, order->adapters, true);
    setenv(SYSFS_CHECK_VARIABLE, "0", true);
    free(list);
}

// The namespace is laid out with every adapter there, so that each has its places later.
static void show_adapters(stage_t *stage, launch_start_t *start)
{
    const char *outer = getenv(ADAPTERS_VARIABLE);
    tree_enter(&stage->tree, "%s", "");
    if (outer && *outer)
        tree_link_as_is(&stage->tree, OUTER_LINK, outer);
    adapters_write_common(&stage->tree);
    for (size_t i = 0; i < stage->count; i++)
        adapter_show(&stage->tree, &stage->adapters[i], stage->dir);
    make_namespace(stage, start);
    bool hidden = false;
    for (size_t i = 0; i < stage->count; i++) {
        if (!stage->adapters[i].news.plugged)
            adapter_hide(&stage->tree, &stage->adapters[i]);
        hidden |= !stage->adapters[i].news.plugged;
    }
    if (hidden)
        overlay_refresh(&stage->overlay);
}

void stage_set(stage_t *stage, const launch_order_t *order, int channel, int listener,
               launch_start_t *start)
{
    *stage = (stage_t){.dir = order->dir,
                       .listener = listener,
                       .simulator = -1,
                       .tree.root = order->adapters,
                       .overlay.changes = -1,
                       .monitors = monitors_create()};
    if (!text_fit(stage->view.root, sizeof stage->view.root, "%s", order->adapters)) {
        text_fit(start->failure, sizeof start->failure,
                 "TMPDIR is too long a path; set it to one of at most 480 bytes");
        return;
    }
    if (!meet_simulator(stage, channel)) {
        text_fit(start->failure, sizeof start->failure,
                 "the simulator does not answer; check that it is running, and is this version");
        return;
    }
    show_adapters(stage, start);
    stage->view.whole = start->no_namespace[0];
    set_variables(stage, order);
    if (stage->tree.failed)
        text_fit(start->failure, sizeof start->failure, "%s", stage->tree.problem.text);
    reply(stage);
}

void stage_free(stage_t *stage)
{
    monitors_free(&stage->monitors);
    overlay_free(&stage->overlay);
    free(stage->tree.folder);
    free(stage->adapters);
}
