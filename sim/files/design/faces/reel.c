#include "sim/files/design/faces/reel.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum {
    MOST_TIMER1 = 255,
    MOST_TIMER2 = 256, // written as 00
    LONGEST_PERIOD_MS = MOST_TIMER1 * MOST_TIMER2,
    SPARE_COPIES = 7, // of an image, that are spent to make its time exact
    RUNS_IN_A_LOOP = 32,
};

#define IMPOSSIBLE UINT64_MAX
#define COST_OF_INEXACT_TIME (1ULL << 32)

bool reel_timers(uint32_t period_ms, uint8_t timers[2])
{
    for (uint32_t first = (period_ms + MOST_TIMER2 - 1) / MOST_TIMER2;
         first > 0 && first <= MOST_TIMER1; first++) {
        if (period_ms % first == 0) {
            timers[0] = (uint8_t)first;
            timers[1] = (uint8_t)(period_ms / first);
            return true;
        }
    }
    return false;
}

static uint32_t nearest_period(uint32_t ms)
{
    uint8_t timers[2];
    for (uint32_t off = 0;; off++) {
        if (reel_timers(ms + off, timers))
            return ms + off;
        if (reel_timers(ms - off, timers))
            return ms - off;
    }
}

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
    return b == 0 ? a : common_divisor(b, a % b);
}

// Steps of equal length, and the cheapest loop that ends with them.
typedef struct {
    size_t first, count;
    uint32_t ms;
    uint64_t cost;                 // in addresses, of all up to here
    size_t from;                   // the run that the loop starts with
    uint32_t beat, copies, period; // a step takes `copies` addresses for each beat of its length
} run_t;

// The cost of a loop of this many beats, whose copies and period it sets.
static uint64_t price(run_t *loop, uint64_t beats, bool may_be_one)
{
    uint32_t least = (loop->beat + LONGEST_PERIOD_MS - 1) / LONGEST_PERIOD_MS;
    least += beats * least == 1 && !may_be_one;
    if (least == 0 || loop->beat / least < REEL_SHORTEST_PERIOD_MS)
        return IMPOSSIBLE;
    uint8_t timers[2];
    for (loop->copies = least; loop->copies <= least + SPARE_COPIES; loop->copies++) {
        loop->period = loop->beat / loop->copies;
        if (loop->beat % loop->copies == 0 && loop->period >= REEL_SHORTEST_PERIOD_MS &&
            reel_timers(loop->period, timers))
            return beats * loop->copies;
    }
    loop->copies = least;
    loop->period = nearest_period((loop->beat + least / 2) / least);
    return beats * least + COST_OF_INEXACT_TIME;
}

static void choose_loop(run_t *runs, size_t last, bool may_be_one)
{
    run_t loop = runs[last];
    uint64_t length = 0;
    runs[last].cost = IMPOSSIBLE;
    for (size_t back = 0; back <= last && back < RUNS_IN_A_LOOP; back++) {
        loop.from = last - back;
        loop.beat = common_divisor(runs[loop.from].ms, loop.beat);
        length += (uint64_t)runs[loop.from].ms * runs[loop.from].count;
        uint64_t before = loop.from > 0 ? runs[loop.from - 1].cost : 0;
        uint64_t own = loop.beat > 0 ? price(&loop, length / loop.beat, may_be_one) : IMPOSSIBLE;
        loop.cost = before + own;
        if (before != IMPOSSIBLE && own != IMPOSSIBLE && loop.cost <= runs[last].cost)
            runs[last] = loop;
    }
}

// Returns how many runs there are.
static size_t plan_loops(const reel_step_t *steps, size_t count, bool may_be_one, run_t *runs)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        if (found == 0 || runs[found - 1].ms != steps[i].ms)
            runs[found++] = (run_t){.first = i, .ms = steps[i].ms, .beat = steps[i].ms};
        runs[found - 1].count++;
    }
    for (size_t last = 0; last < found; last++)
        choose_loop(runs, last, may_be_one && count == 1);
    return found;
}

// Moves every change onto one beat that the card can keep, and drops what is then never shown.
static size_t put_on_a_beat(reel_step_t *steps, size_t count)
{
    uint64_t sum = 0, brief = 0, time = 0, beats = 0;
    for (size_t i = 0; i < count; i++) {
        bool is_brief = steps[i].ms < 2 * REEL_SHORTEST_PERIOD_MS;
        sum += is_brief ? steps[i].ms : 0;
        brief += is_brief;
    }
    uint64_t beat = brief > 0 ? (sum + brief / 2) / brief : 0;
    if (beat < REEL_SHORTEST_PERIOD_MS || count == 1)
        beat = REEL_SHORTEST_PERIOD_MS;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        time += steps[i].ms;
        uint64_t end = (time + beat / 2) / beat;
        if (i + 1 == count && end < 2)
            end = 2;
        if (end > beats)
            steps[kept++] = (reel_step_t){steps[i].pixels, (uint32_t)((end - beats) * beat)};
        beats = end;
    }
    return kept;
}

// The plan is followed from its end, so the reel is filled backwards.
static void wind(reel_t *reel, const reel_step_t *steps, const run_t *runs, size_t run_count)
{
    for (size_t end = run_count; end > 0; end = runs[end - 1].from)
        reel->loop_count++;
    reel->cells = allocate(reel->cell_count, sizeof *reel->cells);
    reel->loops = allocate(reel->loop_count, sizeof *reel->loops);
    uint32_t *cell = reel->cells + reel->cell_count;
    reel_loop_t *loop = reel->loops + reel->loop_count;
    for (size_t end = run_count; end > 0; end = runs[end - 1].from) {
        const run_t *last = &runs[end - 1];
        (--loop)->period_ms = last->period;
        for (size_t step = last->first + last->count; step-- > runs[last->from].first;) {
            for (uint32_t i = 0; i < steps[step].ms / last->beat * last->copies; i++) {
                *--cell = steps[step].pixels;
                loop->cell_count++;
            }
        }
        reel->length_ms += (uint64_t)loop->cell_count * loop->period_ms;
    }
}

bool reel_make(reel_t *reel, reel_step_t *steps, size_t count, bool may_be_one)
{
    run_t *runs = allocate(count, sizeof *runs);
    size_t run_count = plan_loops(steps, count, may_be_one, runs);
    bool kept_steps = runs[run_count - 1].cost != IMPOSSIBLE;
    if (!kept_steps)
        run_count = plan_loops(steps, put_on_a_beat(steps, count), may_be_one, runs);
    uint64_t cost = runs[run_count - 1].cost;
    *reel = (reel_t){.cell_count = cost % COST_OF_INEXACT_TIME,
                     .is_exact = kept_steps && cost < COST_OF_INEXACT_TIME};
    bool fits = cost != IMPOSSIBLE && reel->cell_count <= REEL_MAX_CELLS;
    if (fits)
        wind(reel, steps, runs, run_count);
    free(runs);
    return fits;
}

void reel_make_still(reel_t *reel, uint32_t pixels)
{
    *reel = (reel_t){.cells = duplicate(&pixels, sizeof pixels),
                     .loops = duplicate(&(reel_loop_t){.cell_count = 1}, sizeof(reel_loop_t)),
                     .cell_count = 1,
                     .loop_count = 1,
                     .is_exact = true};
}

void reel_free(reel_t *reel)
{
    free(reel->cells);
    free(reel->loops);
}

int reel_compare(const reel_t *a, const reel_t *b)
{
    if (a->cell_count != b->cell_count)
        return a->cell_count < b->cell_count ? -1 : 1;
    if (a->loop_count != b->loop_count)
        return a->loop_count < b->loop_count ? -1 : 1;
    int order = memcmp(a->cells, b->cells, a->cell_count * sizeof *a->cells);
    return order ? order : memcmp(a->loops, b->loops, a->loop_count * sizeof *a->loops);
}
