/* liboledsim: simulated OLED push-button hardware inside your own process, in virtual time.
 *
 * A handle is for one thread at a time, and any number of handles can run side by side. The library
 * prints nothing, and leaves signals, limits and the standard streams alone. A pointer that it
 * gives you lasts until your next call on that handle. */
#ifndef OLEDSIM_H
#define OLEDSIM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct oledsim oledsim;

/* After any but OLEDSIM_OK, oledsim_error says why. */
typedef enum {
    OLEDSIM_OK = 0,
    OLEDSIM_FAILED = 1,    /* a step did not hold, or the run was not clean */
    OLEDSIM_INVALID = 2,   /* a bad rig, step, name or call; nothing was done */
    OLEDSIM_NO_MEMORY = 3, /* the handle is good for nothing more but oledsim_close */
    OLEDSIM_BUSY = 4,      /* only with the "patience" setting */
} oledsim_status;

/* Virtual time, in nanoseconds from the rig's start. It moves only inside a call that waits. */
typedef uint64_t oledsim_time;
#define OLEDSIM_MILLISECOND UINT64_C(1000000)
#define OLEDSIM_SECOND UINT64_C(1000000000)
#define OLEDSIM_NEVER UINT64_MAX

const char *oledsim_version(void);

/* Opening and closing */

oledsim *oledsim_new(void);       /* NULL if there is no memory */
void oledsim_close(oledsim *sim); /* ends the programs that it started; takes NULL */
const char *oledsim_error(const oledsim *sim);

/* Powers up a device type ("cy7151"), a scenario file, a design folder, or a scenario's JSON text,
 * and plays its steps if it has any. Storage files are read and never changed. */
oledsim_status oledsim_open(oledsim *sim, const char *rig);

/* Lets the devices finish. It fails if a diagnostic came, or a started program ended badly, and no
 * step expected that. End each test with it. It does not repeat an earlier call's failure, or wait
 * for a program to end. */
oledsim_status oledsim_finish(oledsim *sim);

/* Driving. A `device` is an id, or NULL where the rig has one. */

/* Does one step, such as {"do": "press", "key": "bus.1"}. `reply` may be NULL; it gets the JSON
 * that the control socket would send. */
oledsim_status oledsim_step(oledsim *sim, const char *step, const char **reply);

/* Optional: opens the host's port, or changes its settings; NULL closes it. The device hears of it,
 * and wrong settings give baud-mismatch. After an unplug step the port's calls fail, until you
 * connect again. With no port nothing is checked, and bytes for an unplugged device are lost. */
typedef struct {
    uint32_t baud;
    int data_bits;
    char parity; /* 'N', 'E', 'O', 'M' or 'S' */
    int stop_bits;
} oledsim_line;
oledsim_status oledsim_connect(oledsim *sim, const char *device, const oledsim_line *line);

/* Queues bytes on the line as the host, taking no time. */
oledsim_status oledsim_write(oledsim *sim, const char *device, const void *bytes, size_t size);

/* Advances time until `size` bytes have come, or for `timeout`. A short `*count` is no error. With
 * NULL for `bytes` they stay unread. No wait may pass 200 years, so OLEDSIM_NEVER is refused. */
oledsim_status oledsim_read(oledsim *sim, const char *device, void *bytes, size_t size,
                            oledsim_time timeout, size_t *count);

oledsim_status oledsim_queued(oledsim *sim, const char *device, size_t *unread, size_t *unsent);

oledsim_status oledsim_advance(oledsim *sim, oledsim_time length);
oledsim_time oledsim_now(const oledsim *sim);
oledsim_time
oledsim_next_due(const oledsim *sim); /* when anything next happens, or OLEDSIM_NEVER */

/* For a host with a clock of its own, such as an emulated processor; set it before oledsim_open.
 * The callback runs whenever anything happens, during steps too, and at the latest at the time that
 * it last returned. Beyond other callbacks it may connect, write, and read with a timeout of 0. */
typedef oledsim_time oledsim_host_callback(void *context);
oledsim_status oledsim_set_host(oledsim *sim, oledsim_host_callback *callback, void *context);

/* Looking */

typedef enum {
    OLEDSIM_PIXELS, /* as it lies on the panel, whatever the brightness or power */
    OLEDSIM_LIT,    /* as an eye would see it */
} oledsim_view;

typedef struct {
    int width, height;
    const uint8_t *rgb; /* three bytes a pixel, in rows from the top left */
} oledsim_picture;

/* `screen` is an id and a number: "bus.1". */
oledsim_status oledsim_screen(oledsim *sim, const char *screen, oledsim_view view,
                              oledsim_picture *picture);

/* Listening. Set these before oledsim_open to miss nothing; a NULL callback ends them. A callback
 * runs inside one of your calls and must return. It may call only what takes a const handle. */

/* Gets warnings, notes, the first of each diagnostic, and what started programs print. */
typedef void oledsim_log_callback(void *context, const char *message);
void oledsim_set_log(oledsim *sim, oledsim_log_callback *callback, void *context);

/* Later releases may add members at the end. */
typedef struct {
    const char *kind;   /* "command", "reply", "diagnostic", "key", "screen", ... */
    const char *device; /* its id */
    oledsim_time time;
    const char *name;     /* of a command, a reply or a state, or a diagnostic's code; else "" */
    const char *text;     /* as a text trace describes it */
    const char *json;     /* as a JSON Lines trace has it */
    const uint8_t *bytes; /* of a reply, or of raw traffic */
    size_t size;
} oledsim_event;

/* `kinds` has spaces between them. NULL is "command reply diagnostic key beep state". */
typedef void oledsim_event_callback(void *context, const oledsim_event *event);
oledsim_status oledsim_listen(oledsim *sim, const char *kinds, oledsim_event_callback *callback,
                              void *context);

/* For test frameworks and bindings. A plain test needs none of this. */

/* Before oledsim_open:
 *   artifacts   the folder for a failed check's pictures; by default a temporary one
 *   host_clock  "wall" or "virtual", in place of the rig's
 *   update      "yes": expect_screen collects its pictures as "goldens" rather than fail
 *   keep        "yes": keeps the last 8 MiB of the "trace" and of the "log"
 *   background  "yes": between calls a thread serves started programs, and runs callbacks
 * At any time:
 *   clock       "wall": time follows the wall clock, until "virtual". Only on an open rig
 *   strict      "no": oledsim_finish judges programs alone. "rig": as `oledsim test` would
 *   patience    real time, such as "20ms", after which a call that waits returns OLEDSIM_BUSY */
oledsim_status oledsim_set(oledsim *sim, const char *name, const char *value);
oledsim_status oledsim_get(oledsim *sim, const char *name, const char **content, size_t *size);

/* A busy read or advance has only moved time. A busy open, step or finish goes on during other
 * calls, one for each thread, until that thread takes its result or drops it. */
oledsim_status oledsim_resume(oledsim *sim, const char **reply);
oledsim_status oledsim_abandon(oledsim *sim);

/* Writes the pictures of the runs that passed. A run that wants another picture in a file than some
 * other run does, or whose file cannot be written, has `passed` cleared. It needs no open rig. */
typedef struct {
    const char *checks; /* a run's "goldens", unchanged, from any process with this library */
    size_t size;
    int passed;
    const char *report; /* gets a line for each file that was written, or was not */
} oledsim_goldens;
oledsim_status oledsim_write_goldens(oledsim *sim, oledsim_goldens *runs, size_t count);

#ifdef __cplusplus
}
#endif

#endif
