#include "sim/scenario/reply.h"

#include "sim/scenario/verdict.h"

const field_t request_fields[] = {{"id", FIELD_ANY, false, "repeated in the reply"}, {0}};

static cJSON *start_reply(const cJSON *id, const char *error)
{
    cJSON *reply = cJSON_CreateObject();
    cJSON_AddBoolToObject(reply, "ok", !error);
    if (id)
        cJSON_AddItemToObject(reply, "id", cJSON_Duplicate(id, true));
    if (error)
        cJSON_AddStringToObject(reply, "error", error);
    return reply;
}

cJSON *reply_to_step(const simulator_t *simulator, const cJSON *id, const player_outcome_t *outcome,
                     const char *note)
{
    buffer_t error = {0};
    if (outcome->failed)
        verdict_report(simulator, outcome->problem, outcome->step, &error);
    cJSON *reply = start_reply(id, outcome->failed ? buffer_text(&error) : NULL);
    buffer_free(&error);
    if (*note)
        cJSON_AddStringToObject(reply, "note", note);
    while (outcome->result && outcome->result->child) {
        cJSON *value = cJSON_DetachItemViaPointer(outcome->result, outcome->result->child);
        cJSON_AddItemToArray(reply, value); // it keeps its name
    }
    return reply;
}

cJSON *reply_to_bad_step(const cJSON *id, const char *error)
{
    cJSON *reply = start_reply(id, error);
    cJSON_AddTrueToObject(reply, "invalid");
    return reply;
}
