#include "engine/team/team.h"

#include "base/pages.h"
#include "engine/team/threads.h"

#include <stdlib.h>

/* A block's flags fill a pair of cache lines. BSPRUN_ALWAYS_THREADS has even a tiny graph shared, so that the
 * sharing can be tested. */
enum { BLOCK_BITS = 7, TESTED_BLOCK_BITS = 1 };

/* Starting and ending a task takes about a microsecond; where a helper may lose its core, milliseconds. */
enum { LEAST_SHARED_WORK = 800, LEAST_SHARED_WORK_IF_CROWDED = 1 << 19 };

/* A thread's part of a task. Others claim from it too, once theirs is done. */
struct part {
    size_t next, end;
    const slot_t *slots;
    struct thread_gap gap;
};

struct team {
    int size;
    bool always;
    slot_t vertices;
    struct threads *threads;
    struct stripes stripes;
    struct part *parts;
    uint8_t **own_blocks; /* for each thread, once it has asked */
    struct thread_gap gap;
    struct transfer *in_flight;
};

struct team *team_new(const struct graph *graph, int threads) {
    bool always = getenv("BSPRUN_ALWAYS_THREADS");
    struct team *team = NEW(struct team, 1);
    *team = (struct team){threads,
                          always,
                          graph->owned,
                          threads_new(threads, always),
                          .parts = NEW(struct part, (size_t)threads),
                          NEW_ZEROED(uint8_t *, (size_t)threads)};
    stripes_deal(&team->stripes, graph, threads, always ? TESTED_BLOCK_BITS : BLOCK_BITS);
    return team;
}

void team_free(struct team *team) {
    threads_free(team->threads);
    stripes_free(&team->stripes);
    for (int thread = 0; thread < team->size; thread++)
        memory_free(team->own_blocks[thread]);
    memory_free(team->own_blocks);
    memory_free(team->parts);
    memory_free(team);
}

int team_size(const struct team *team) {
    return team->size;
}

const struct stripes *team_stripes(const struct team *team) {
    return &team->stripes;
}

struct own_blocks team_own_blocks(struct team *team, int thread) {
    struct owners owners = team->stripes.owners;
    if (!team->own_blocks[thread] && team->vertices) {
        size_t blocks = ((team->vertices - 1) >> owners.block_bits) + 1;
        uint8_t *is_own = team->own_blocks[thread] = NEW(uint8_t, blocks);
        for (size_t block = 0; block < blocks; block++)
            is_own[block] = owners.of_block[block] == thread;
    }
    return (struct own_blocks){team->own_blocks[thread], owners.block_bits};
}

void team_hold(struct team *team, void (*body)(void *context), void *context) {
    threads_hold(team->threads, body, context);
}

bool team_pays(const struct team *team, int64_t work) {
    if (team->size == 1 || team->always)
        return team->size > 1;
    return work >= LEAST_SHARED_WORK &&
           (work >= LEAST_SHARED_WORK_IF_CROWDED || !threads_are_crowded(team->threads));
}

void team_poll_transfer(struct team *team, struct transfer *transfer) {
    team->in_flight = transfer;
}

void team_each(struct team *team, bool parallel, void (*run)(void *context, int thread), void *context) {
    if (parallel && team->size > 1)
        threads_run(team->threads, run, context);
    else
        for (int thread = 0; thread < team->size; thread++)
            run(context, thread);
}

struct claims {
    const struct team *team;
    size_t grain;
    bool parallel;
    void (*run)(const void *task, int thread, const struct part *part, size_t first, size_t last);
    const void *task;
};

static void claim_runs(void *context, int thread) {
    const struct claims claims = *(const struct claims *)context;
    struct transfer *in_flight = thread ? NULL : claims.team->in_flight;
    for (int turn = 0, size = claims.team->size; turn < size; turn++) {
        struct part *part = &claims.team->parts[thread + turn - (thread + turn < size ? 0 : size)];
        for (size_t first, end = part->end; (first = SHARED_LOAD(&part->next)) < end;) {
            if (!claims.parallel)
                part->next += claims.grain;
            else if ((first = SHARED_ADD(&part->next, claims.grain)) >= end)
                break;
            claims.run(claims.task, thread, part, first, LESSER(first + claims.grain, end));
            if (in_flight && first + claims.grain < end)
                transfer_poll(in_flight);
        }
    }
}

static void run_parts(struct claims claims) {
    claims.parallel &= claims.team->size > 1;
    if (claims.parallel)
        threads_run(claims.team->threads, claim_runs, &claims);
    else
        claim_runs(&claims, 0);
}

static void run_numbers(const void *context, int thread, const struct part *part, size_t first, size_t last) {
    (void)part;
    const struct task *task = context;
    task->run(task->context, thread, first, last);
}

void team_run(struct team *team, const struct task *task) {
    for (size_t thread = 0, size = (size_t)team->size; thread < size; thread++) {
        team->parts[thread].next = share_start(task->count, thread, size);
        team->parts[thread].end = share_start(task->count, thread + 1, size);
    }
    run_parts((struct claims){team, task->grain, task->parallel, run_numbers, task});
}

/* Each stretch of a huge page's length ends in a different one. */
static void touch_pages(void *array, int thread, size_t first, size_t last) {
    (void)thread;
    for (; first < last; first++)
        __atomic_fetch_or((char *)array + (first + 1) * HUGE_PAGE - 1, 0, __ATOMIC_RELAXED);
}

void team_touch(struct team *team, void *array, size_t bytes) {
    if (team->size > 1 && bytes > HUGE_PAGE)
        team_run(team, &(struct task){touch_pages, array, bytes / HUGE_PAGE, 1, true});
}

struct stripe_task {
    const struct stripe *stripes;
    void (*run)(void *context, int thread, slot_t first, slot_t last);
    void *context;
};

static void run_stripe(const void *context, int thread, const struct part *part, size_t first, size_t last) {
    (void)part;
    const struct stripe_task *task = context;
    for (; first < last; first++)
        task->run(task->context, thread, task->stripes[first].first, task->stripes[first].last);
}

void team_run_stripes(struct team *team, void (*run)(void *context, int thread, slot_t first, slot_t last),
                      void *context) {
    for (int thread = 0; thread < team->size; thread++) {
        team->parts[thread].next = team->stripes.starts[thread];
        team->parts[thread].end = team->stripes.starts[thread + 1];
    }
    run_parts((struct claims){team, 1, team_pays(team, (int64_t)team->vertices * WORK_OF_A_TURN), run_stripe,
                              &(struct stripe_task){team->stripes.all, run, context}});
}

static void run_slots(const void *context, int thread, const struct part *part, size_t first, size_t last) {
    const struct slot_task *task = context;
    for (; first < last; first += BATCH)
        task->run(task->context, thread, part->slots + first, LESSER(BATCH, last - first));
}

void team_run_slots(struct team *team, const struct slot_task *task) {
    for (int thread = 0; thread < team->size; thread++) {
        struct slot_list list = task->list_of(task->context, thread);
        team->parts[thread].next = 0;
        team->parts[thread].end = list.count;
        team->parts[thread].slots = list.slots;
    }
    run_parts((struct claims){team, task->parallel ? task->grain : BATCH, task->parallel, run_slots, task});
}
