#include "engine/team/team.h"

#include "base/memory.h"

#include <omp.h>
#include <stdalign.h>

/* A stripe is 2^STRIPE_BITS neighbouring slots. Longer lists than this are shared as they come. */
enum { STRIPE_BITS = 10, LONGEST_STRIPED_LIST = 1 << 15, MOST_STRIPED_DEGREE = 64 };

struct team {
    int threads;
    size_t striped_below; /* the lists that go by stripes; 0 unless all vertices cost about the same */
    struct transfer *in_flight;
};

struct team *team_new(const struct graph *graph, int threads) {
    struct team *team = NEW(struct team, 1);
    bool even = graph->counts.greatest_degree <= MOST_STRIPED_DEGREE;
    *team = (struct team){threads, even ? LESSER(LONGEST_STRIPED_LIST, graph->owned >> 4) : 0, NULL};
    return team;
}

void team_free(struct team *team) {
    memory_free(team);
}

int team_size(const struct team *team) {
    return team->threads;
}

void team_poll_transfer(struct team *team, struct transfer *transfer) {
    team->in_flight = transfer;
}

struct claims {
    alignas(64) size_t claimed;
    const struct task *task;
    struct transfer *in_flight;
};

static void claim_runs(struct claims *claims, int thread) {
    const struct task task = *claims->task;
    struct transfer *in_flight = thread ? NULL : claims->in_flight;
    for (size_t first; (first = SHARED_ADD(&claims->claimed, task.grain)) < task.count;) {
        task.run(task.context, thread, first, LESSER(first + task.grain, task.count));
        if (in_flight)
            transfer_poll(in_flight);
    }
    if (task.finish)
        task.finish(task.context, thread);
}

void team_run(const struct team *team, const struct task *task) {
    if (task->parallel && team->threads > 1) {
        struct claims claims = {0, task, team->in_flight};
#pragma omp parallel num_threads(team->threads)
        claim_runs(&claims, omp_get_thread_num());
        return;
    }
    for (size_t first = 0; first < task->count; first += task->grain) {
        if (first && team->in_flight)
            transfer_poll(team->in_flight);
        task->run(task->context, 0, first, LESSER(first + task->grain, task->count));
    }
    if (task->finish)
        task->finish(task->context, 0);
}

static void run_slots(void *context, int thread, size_t first, size_t last) {
    const struct slot_task *task = context;
    for (; first < last; first += BATCH)
        task->run(task->context, thread, task->list.slots + first, LESSER(BATCH, last - first));
}

static void finish_slots(void *context, int thread) {
    const struct slot_task *task = context;
    if (task->finish)
        task->finish(task->context, thread);
}

static void run_own_stripes(struct slot_task task, int thread, int threads) {
    slot_t slots[BATCH + 1] = {0};
    size_t count = 0;
    for (size_t i = 0; i < task.list.count; i++) {
        slot_t slot = slots[count] = task.list.slots[i];
        count += (((slot >> STRIPE_BITS) * 0x9e3779b9U >> 16) * (uint32_t)threads >> 16) == (uint32_t)thread;
        if (UNLIKELY(count == BATCH)) {
            task.run(task.context, thread, slots, count);
            count = 0;
        }
    }
    if (count)
        task.run(task.context, thread, slots, count);
    if (task.finish)
        task.finish(task.context, thread);
}

/* A thin frontier moves slowly over a graph such as a road map. If each thread keeps to its own stripes,
 * what it touches stays in its own cache from one superstep to the next. */
void team_run_slots(const struct team *team, const struct slot_task *task) {
    bool parallel = task->parallel && team->threads > 1;
    if (parallel && task->list.count < team->striped_below) {
#pragma omp parallel num_threads(team->threads)
        run_own_stripes(*task, omp_get_thread_num(), omp_get_num_threads());
        return;
    }
    team_run(team, &(struct task){run_slots, (void *)task, task->list.count, parallel ? task->grain : BATCH,
                                  parallel, finish_slots});
}
