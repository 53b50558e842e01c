/* Shares work among a rank's threads. The main thread also moves on a transfer that is in flight. */
#include "engine/state.h"

/* A stripe is this many neighbouring slots. Longer lists are shared as they come. */
enum { STRIPE_BITS = 10, LONGEST_STRIPED_LIST = 1 << 15 };

static void poll_transfer(const struct worker *worker) {
    if (worker == worker->engine->stage.workers && worker->engine->in_flight)
        transfer_poll(worker->engine->in_flight);
}

static void run_team(struct engine *engine, bool disjoint, void (*work)(struct worker *worker, void *context),
                     void *context) {
#pragma omp parallel num_threads(engine->threads)
    {
        struct worker *worker = &engine->stage.workers[omp_get_thread_num()];
        worker->waker.shared = !disjoint;
        work(worker, context);
        waker_flush(&worker->waker);
        worker->waker.shared = false;
    }
}

struct claims {
    alignas(64) size_t claimed;
    const struct task *task;
};

static void claim_runs(struct worker *worker, void *context) {
    struct claims *claims = context;
    const struct task task = *claims->task;
    for (size_t first; (first = SHARED_ADD(&claims->claimed, task.grain)) < task.count; poll_transfer(worker))
        task.run(worker, task.context, first, LESSER(first + task.grain, task.count));
}

void task_run(struct engine *engine, const struct task *task) {
    if (task->parallel && engine->threads > 1) {
        run_team(engine, task->disjoint, claim_runs, &(struct claims){0, task});
        return;
    }
    struct worker *worker = engine->stage.workers;
    for (size_t first = 0; first < task->count; first += task->grain) {
        if (first)
            poll_transfer(worker);
        task->run(worker, task->context, first, LESSER(first + task->grain, task->count));
    }
    waker_flush(&worker->waker);
}

static void run_slots(struct worker *worker, const void *context, size_t first, size_t last) {
    const struct slot_task *task = context;
    for (; first < last; first += BATCH)
        task->run(worker, task->context, task->list.slots + first, LESSER(BATCH, last - first));
}

static void run_own_stripes(struct worker *worker, void *context) {
    const struct slot_task task = *(const struct slot_task *)context;
    uint32_t own = (uint32_t)omp_get_thread_num(), threads = (uint32_t)omp_get_num_threads();
    slot_t slots[BATCH + 1] = {0};
    size_t count = 0;
    for (size_t i = 0; i < task.list.count; i++) {
        slot_t slot = slots[count] = task.list.slots[i];
        count += (((slot >> STRIPE_BITS) * 0x9e3779b9U >> 16) * threads >> 16) == own;
        if (UNLIKELY(count == BATCH)) {
            task.run(worker, task.context, slots, count);
            count = 0;
        }
    }
    if (count)
        task.run(worker, task.context, slots, count);
}

/* A thin frontier moves slowly over a graph such as a road map. If each thread keeps to its own stripes,
 * what it touches stays in its own cache from one superstep to the next. */
void slot_task_run(struct engine *engine, const struct slot_task *task) {
    const struct stage *stage = &engine->stage;
    bool parallel = task->parallel && engine->threads > 1;
    if (parallel && stage->striped &&
        task->list.count < LESSER(LONGEST_STRIPED_LIST, stage->graph->owned >> 4))
        run_team(engine, task->disjoint, run_own_stripes, (void *)task);
    else
        task_run(engine, &(struct task){run_slots, task, task->list.count, parallel ? task->grain : BATCH,
                                        parallel, task->disjoint});
}
