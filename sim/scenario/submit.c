// Single steps that nobody waits for, such as the window's.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/scenario/player.h"

typedef struct submission {
    json_t json;
    step_t step;
    step_list_t list;
    player_t *player;
    player_done_t *done;
    void *context;
    struct submission **head, *next;
} submission_t;

static void submission_free(submission_t *submission)
{
    player_destroy(submission->player);
    step_free(&submission->step);
    json_free(&submission->json);
    free(submission);
}

static void end_submissions(void *object)
{
    submission_t **head = object;
    for (submission_t *submission = *head, *next; submission; submission = next) {
        next = submission->next;
        submission_free(submission);
    }
    free(head);
}

static const simulator_part_t submissions_part = {.end = end_submissions};

static void on_done(void *context, const player_outcome_t *outcome)
{
    submission_t *submission = context, **link = submission->head;
    while (*link != submission)
        link = &(*link)->next;
    *link = submission->next;
    if (submission->done)
        submission->done(submission->context, outcome);
    submission_free(submission);
}

void player_submit(simulator_t *simulator, cJSON *step, bool drives_clock, player_done_t *done,
                   void *context)
{
    submission_t **head = simulator_part(simulator, &submissions_part);
    if (!head) {
        head = allocate(1, sizeof(submission_t *));
        simulator_attach(simulator, &submissions_part, head);
    }
    submission_t *submission = allocate(1, sizeof *submission);
    *submission = (submission_t){
        .json.root = step, .done = done, .context = context, .head = head, .next = *head};
    *head = submission;

    problem_t problem;
    if (!step_parse(&submission->step, simulator->scenario, &submission->json,
                    submission->json.root, ".", NULL, &problem)) {
        on_done(submission, &(player_outcome_t){.failed = true, .problem = problem.text});
        return;
    }
    submission->list = (step_list_t){&submission->step, 1};
    submission->player = player_create(
        simulator, &submission->list,
        &(player_settings_t){.drives_clock = drives_clock, .context = submission, .done = on_done});
}
