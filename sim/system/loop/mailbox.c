#include "sim/system/loop/mailbox.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "sim/base/memory.h"

typedef struct {
    loop_callback_t *callback;
    void *context;
} call_t;

struct mailbox {
    loop_t *loop;
    int bell[2];
    struct event *rung;
    pthread_mutex_t lock;
    call_t *calls;
    size_t count;
};

void mailbox_deliver(mailbox_t *mailbox)
{
    char ring;
    if (read(mailbox->bell[0], &ring, 1) != 1)
        return;
    pthread_mutex_lock(&mailbox->lock);
    call_t *calls = mailbox->calls;
    size_t count = mailbox->count;
    mailbox->calls = NULL;
    mailbox->count = 0;
    pthread_mutex_unlock(&mailbox->lock);

    for (size_t i = 0; i < count; i++) {
        loop_catch_up(mailbox->loop);
        calls[i].callback(calls[i].context);
        loop_settle(mailbox->loop);
    }
    free(calls);
}

static void on_rung(evutil_socket_t bell, short what, void *mailbox)
{
    (void)bell, (void)what;
    mailbox_deliver(mailbox);
}

mailbox_t *mailbox_create(loop_t *loop)
{
    int bell[2];
    if (pipe2(bell, O_CLOEXEC | O_NONBLOCK) != 0)
        return NULL;
    mailbox_t *mailbox = allocate(1, sizeof *mailbox);
    *mailbox = (mailbox_t){loop, {bell[0], bell[1]}};
    pthread_mutex_init(&mailbox->lock, NULL);
    mailbox->rung = event_new(loop_base(loop), bell[0], EV_READ | EV_PERSIST, on_rung, mailbox);
    event_add(mailbox->rung, NULL);
    return mailbox;
}

void mailbox_destroy(mailbox_t *mailbox)
{
    if (!mailbox)
        return;
    event_free(mailbox->rung);
    close(mailbox->bell[0]);
    close(mailbox->bell[1]);
    pthread_mutex_destroy(&mailbox->lock);
    free(mailbox->calls);
    free(mailbox);
}

void mailbox_post(mailbox_t *mailbox, loop_callback_t *callback, void *context)
{
    pthread_mutex_lock(&mailbox->lock);
    mailbox->calls = grow(mailbox->calls, mailbox->count, sizeof *mailbox->calls);
    mailbox->calls[mailbox->count++] = (call_t){callback, context};
    if (mailbox->count == 1) {
        while (write(mailbox->bell[1], "", 1) < 0 && errno == EINTR)
            ;
    }
    pthread_mutex_unlock(&mailbox->lock);
}
