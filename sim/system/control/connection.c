#include "sim/system/control/connection.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/trace/lines.h"
#include "sim/scenario/reply.h"
#include "sim/system/control/control.h"

// A client that leaves this much unread gets no more requests served, and loses events.
enum { OUTPUT_LIMIT = 1 << 20, REQUESTS_PER_TURN = 64 };

// What a client that has gone asked for gets this long to finish: enough for a click.
enum { FAREWELL_US = 250000 };

struct connection {
    connection_t **slot;
    simulator_t *simulator;
    int socket;
    struct event *readable, *writable, *turn, *farewell;
    buffer_t input, output;
    size_t scanned; // bytes of input known to hold no newline
    bool input_ended, output_failed, skipping_line, subscribed;
    size_t events_lost;

    json_t request;
    step_t step;
    step_list_t steps;
    player_t *player;
    buffer_t notes;
};

static void take_turn_soon(connection_t *connection)
{
    evtimer_add(connection->turn, &(struct timeval){0});
}

// Takes `message`.
static void queue_line(connection_t *connection, cJSON *message)
{
    char *line = cJSON_PrintUnformatted(message);
    if (!connection->output_failed) {
        text_append_json(&connection->output, line);
        buffer_append_text(&connection->output, "\n");
        event_add(connection->writable, NULL);
    }
    free(line);
    cJSON_Delete(message);
}

static void on_event(void *context, const event_t *event)
{
    connection_t *connection = context;
    if (connection->output.size > OUTPUT_LIMIT) {
        connection->events_lost++;
        return;
    }
    cJSON *message = event_to_json(event);
    if (connection->events_lost > 0)
        cJSON_AddNumberToObject(message, "lost_before", (double)connection->events_lost);
    connection->events_lost = 0;
    queue_line(connection, message);
}

static const cJSON *request_id(const connection_t *connection)
{
    return json_member(connection->request.root, "id");
}

static void end_request(connection_t *connection)
{
    player_destroy(connection->player);
    connection->player = NULL;
    buffer_free(&connection->notes);
    step_free(&connection->step);
    json_free(&connection->request);
}

static void refuse_request(connection_t *connection, const char *error)
{
    queue_line(connection, reply_to_bad_step(request_id(connection), error));
    end_request(connection);
}

static void on_step_done(void *context, const step_run_t *run)
{
    if (!step_is(run->step, "subscribe"))
        return;
    ((connection_t *)context)->subscribed = true;
    rig_unlisten(run->simulator->rig, on_event, context);
    rig_listen(run->simulator->rig, step_event_mask(run->step), on_event, context);
}

static void on_note(void *context, const char *text)
{
    buffer_append_text(&((connection_t *)context)->notes, text);
}

static void on_request_done(void *context, const player_outcome_t *outcome)
{
    connection_t *connection = context;
    queue_line(connection, reply_to_step(connection->simulator, request_id(connection), outcome,
                                         buffer_text(&connection->notes)));
    end_request(connection);
    take_turn_soon(connection);
}

static void start_request(connection_t *connection, const uint8_t *line, size_t size)
{
    simulator_t *simulator = connection->simulator;
    problem_t problem;
    if (!json_parse(&connection->request, NULL, line, size, &problem) ||
        !step_parse(&connection->step, simulator->scenario, &connection->request,
                    connection->request.root, ".", request_fields, &problem)) {
        refuse_request(connection, problem.text);
        return;
    }
    // What a host wrote before it sent this request must be seen first.
    simulator_take_input(simulator);
    connection->steps = (step_list_t){&connection->step, 1};
    player_settings_t settings = {true, connection, NULL, on_step_done, on_request_done, on_note};
    connection->player = player_create(simulator, &connection->steps, &settings);
    loop_settle(simulator->loop);
}

// False if no whole line is waiting.
static bool take_line(connection_t *connection)
{
    buffer_t *input = &connection->input;
    if (input->size == 0)
        return false;
    const uint8_t *end =
        memchr(input->data + connection->scanned, '\n', input->size - connection->scanned);
    size_t size = end ? (size_t)(end - input->data) : input->size;
    if (size > CONTROL_MAX_REQUEST && !connection->skipping_line) {
        refuse_request(connection, "the request is past the limit of 1 MiB; split it");
        connection->skipping_line = true;
    }
    if (!end && !connection->input_ended && !connection->skipping_line) {
        connection->scanned = size;
        return false;
    }
    if (!connection->skipping_line && strspn(buffer_text(input), " \t\r") < size)
        start_request(connection, input->data, size);
    buffer_consume(input, size + 1);
    connection->scanned = 0;
    connection->skipping_line = connection->skipping_line && !end;
    return true;
}

static void flush(connection_t *connection)
{
    buffer_t *output = &connection->output;
    ssize_t sent =
        output->size ? send(connection->socket, output->data, output->size, MSG_NOSIGNAL) : 0;
    if (sent >= 0) {
        buffer_consume(output, (size_t)sent);
    } else if (errno != EAGAIN && errno != EINTR) {
        connection->output_failed = true;
        buffer_clear(output);
    }
    if (output->size > 0)
        event_add(connection->writable, NULL);
    else
        event_del(connection->writable);
}

static bool can_serve(const connection_t *connection)
{
    return !connection->player && connection->output.size <= OUTPUT_LIMIT;
}

// Whether nothing is left that a client which has stopped sending could want.
static bool is_over(const connection_t *connection)
{
    bool served = !connection->player && connection->input.size == 0;
    if (served && connection->output.size == 0 && !connection->subscribed)
        return true;
    nanos_t soon = rig_now(connection->simulator->rig) + MICROSECONDS(FAREWELL_US);
    bool lingers = connection->player && player_deadline(connection->player) > soon;
    return (served || lingers) && connection_is_abandoned(connection);
}

static void take_turn(evutil_socket_t socket, short what, void *context)
{
    (void)socket, (void)what;
    connection_t *connection = context;
    loop_t *loop = connection->simulator->loop;
    loop_catch_up(loop);
    int served = 0;
    while (served < REQUESTS_PER_TURN && can_serve(connection) && take_line(connection))
        served++;
    loop_settle(loop);
    flush(connection);
    if (can_serve(connection) && connection->scanned < connection->input.size)
        take_turn_soon(connection);

    if (!connection->input_ended && connection->input.size <= CONTROL_MAX_REQUEST)
        event_add(connection->readable, NULL);
    else
        event_del(connection->readable);
    if (connection->input_ended && is_over(connection)) {
        connection_close(connection);
        loop_settle(loop);
    }
}

static void on_readable(evutil_socket_t socket, short what, void *context)
{
    connection_t *connection = context;
    uint8_t chunk[16384];
    ssize_t size = recv(socket, chunk, sizeof chunk, 0);
    if (size > 0) {
        buffer_append(&connection->input, chunk, (size_t)size);
    } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
        connection->input_ended = true;
        connection->scanned = 0;
        event_add(connection->farewell, &(struct timeval){0, FAREWELL_US});
    }
    take_turn(socket, what, connection);
}

// A client that has only shut down its sending side still waits for its replies.
bool connection_is_abandoned(const connection_t *connection)
{
    struct pollfd probe = {.fd = connection->socket};
    return poll(&probe, 1, 0) == 1 && (probe.revents & (POLLHUP | POLLERR));
}

static void on_farewell(evutil_socket_t socket, short what, void *context)
{
    (void)socket, (void)what;
    connection_t *connection = context;
    loop_t *loop = connection->simulator->loop;
    if (!connection_is_abandoned(connection))
        return;
    loop_catch_up(loop);
    connection_close(connection);
    loop_settle(loop);
}

void connection_open(connection_t **slot, simulator_t *simulator, int socket)
{
    struct event_base *base = loop_base(simulator->loop);
    connection_t *connection = *slot = allocate(1, sizeof *connection);
    *connection = (connection_t){
        .slot = slot,
        .simulator = simulator,
        .socket = socket,
        .readable = event_new(base, socket, EV_READ | EV_PERSIST, on_readable, connection),
        .writable = event_new(base, socket, EV_WRITE | EV_PERSIST, take_turn, connection),
        .turn = evtimer_new(base, take_turn, connection),
        .farewell = event_new(base, -1, EV_PERSIST, on_farewell, connection),
    };
    event_add(connection->readable, NULL);
}

void connection_close(connection_t *connection)
{
    if (!connection)
        return;
    *connection->slot = NULL;
    rig_unlisten(connection->simulator->rig, on_event, connection);
    end_request(connection);
    flush(connection);
    event_free(connection->readable);
    event_free(connection->writable);
    event_free(connection->turn);
    event_free(connection->farewell);
    close(connection->socket);
    buffer_free(&connection->input);
    buffer_free(&connection->output);
    free(connection);
}
