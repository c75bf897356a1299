#include "sim/engine/exchange/plan.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

static void add(exchange_sink_t *sink, const exchange_t *exchange)
{
    plan_t *plan = (plan_t *)sink;
    exchange_t copy = *exchange;
    copy.request = duplicate(exchange->request, exchange->request_size);
    copy.reply = duplicate(exchange->reply, exchange->reply_size);
    plan->exchanges = grow(plan->exchanges, plan->count, sizeof copy);
    plan->exchanges[plan->count++] = copy;
}

void plan_init(plan_t *plan)
{
    *plan = (plan_t){.sink.add = add};
}

void plan_free(plan_t *plan)
{
    for (size_t i = 0; i < plan->count; i++) {
        free((void *)plan->exchanges[i].request);
        free((void *)plan->exchanges[i].reply);
    }
    free(plan->exchanges);
    plan_init(plan);
}

bool plan_skip_reports(const device_desc_t *desc, const void *config, buffer_t *received)
{
    report_t report;
    while (received->size > 0 && desc->host->read_report &&
           desc->host->read_report(config, received->data, received->size, &report)) {
        if (report.size > received->size)
            return false;
        buffer_consume(received, report.size);
    }
    return true;
}

reply_verdict_t plan_take_reply(const device_desc_t *desc, const void *config,
                                const exchange_t *exchange, buffer_t *received)
{
    if (exchange->reply_size == 0)
        return REPLY_GOOD;
    if (!plan_skip_reports(desc, config, received) || received->size == 0)
        return REPLY_INCOMPLETE;
    size_t size = received->size < exchange->reply_size ? received->size : exchange->reply_size;
    size_t from = min_size(exchange->ignored, size);
    if (memcmp(received->data + from, exchange->reply + from, size - from) != 0)
        return REPLY_WRONG;
    if (size < exchange->reply_size)
        return REPLY_INCOMPLETE;
    buffer_consume(received, size);
    return REPLY_GOOD;
}

nanos_t plan_time_allowed(const device_desc_t *desc, const exchange_t *exchange)
{
    return device_line_time(desc, exchange->request_size + exchange->reply_size) +
           exchange->patience;
}
