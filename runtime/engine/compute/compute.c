#include "engine/compute/compute.h"

#include "base/memory.h"
#include "engine/compute/trace.h"
#include "program/crash.h"

/* Below this much work, each thread keeps to the vertices that it owns, and none waits for another before it
 * runs them. */
enum { LEAST_WORK_FOR_HELPING = 1 << 15 };

struct workers *workers_new(const struct instance *instance, const struct progress *progress,
                            struct diagnostics *diagnostics, struct traced traced) {
    int threads = team_size(instance->team);
    struct worker *each = NEW(struct worker, (size_t)threads);
    for (int thread = 0; thread < threads; thread++) {
        worker_init(&each[thread], thread, instance, progress, diagnostics,
                    traced.name ? graph_own_slot(instance->graph, traced.id) : ID_ABSENT);
        each[thread].traced_name = traced.name;
    }
    struct workers *workers = NEW(struct workers, 1);
    *workers = (struct workers){instance, progress, each, .end = each + threads};
    return workers;
}

void workers_free(struct workers *workers) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        worker_free(worker);
    memory_free(workers->first);
    memory_free(workers);
}

/* Asks for what scattered vertices will need, so that the misses overlap. Where it can, the plugin's loop
 * goes on with that between its turns, and then they overlap with the work too. */
ALWAYS_INLINE void fetch_scattered(struct worker *worker, const slot_t *slots, size_t count) {
    bsp_batch_ *batch = &worker->caller.batch;
    size_t first = worker->program->fetches_ahead ? LESSER(count, BSP_TURNS_AHEAD_) : count;
    for (size_t i = 0; i < first; i++)
        bsp_fetch_(batch, slots[i], batch->state_size);
    batch->fetching = (uint32_t)(count - first);
}

/* The traced vertex's place in a batch, or `count`. */
static size_t place_of_traced(const struct worker *worker, const slot_t *slots, size_t count) {
    size_t place = worker->traced == ID_ABSENT ? count : 0;
    while (place < count && slots[place] != worker->traced)
        place++;
    return place;
}

/* The plugin's loop writes each vote when that turn ends, so the first that is missing shows whose turn it
 * is. */
#define NO_VOTE UINT32_MAX

static const int64_t *vertex_without_vote(const void *context) {
    const bsp_batch_ *batch = context;
    for (size_t i = 0; i < batch->count; i++)
        if (batch->votes[i] == NO_VOTE)
            return &batch->ids[batch->vertices[i]];
    return NULL;
}

ALWAYS_INLINE void take_turns(struct worker *worker, const slot_t *slots, size_t count) {
    bsp_batch_ *batch = &worker->caller.batch;
    scratch_end_turn(&worker->scratch);
    batch->vertices = slots;
    batch->count = (uint32_t)count;
    for (size_t i = 0; i < count; i++)
        worker->votes[i] = NO_VOTE;
    crash_find_vertex_by(vertex_without_vote, batch);
    worker->program->compute(batch);
    crash_find_vertex_by(NULL, NULL);
}

FOR_EACH_CPU static void run_batch(const struct workers *workers, int thread, const slot_t *slots,
                                   size_t count) {
    struct worker *worker = &workers->first[thread];
    bsp_batch_ *batch = &worker->caller.batch;
    size_t traced = place_of_traced(worker, slots, count);
    if (traced < count)
        trace_messages(worker);
    worker->computed += (int64_t)count;
    batch->fetching = worker->fetched_groups = 0;
    if (slots[count - 1] - slots[0] > 2 * BATCH)
        fetch_scattered(worker, slots, count);
    take_turns(worker, slots, count);
    if (traced < count)
        trace_vote(worker, worker->votes[traced]);
    struct votes votes = votes_of(slots, worker->votes, (uint32_t)count);
    schedule_count_votes(workers->instance->schedule, thread, &votes, batch->superstep);
    delivery_take_batch(workers->instance->delivery, thread, &votes);
}

static void run_slots(void *context, int thread, const slot_t *slots, size_t count) {
    const struct workers *workers = context;
    struct worker *worker = &workers->first[thread];
    for (size_t done = 0, part; done < count; done += part) {
        part = LESSER(count - done, BATCH);
        if (workers->aiming)
            part = delivery_aim_ports(workers->instance->delivery, thread, slots + done, part,
                                      worker->caller.batch.ports);
        run_batch(workers, thread, slots + done, part);
    }
}

static void run_stripe(void *context, int thread, slot_t first, slot_t last) {
    const struct workers *workers = context;
    const struct instance *instance = workers->instance;
    slot_t slots[2 * BATCH + 1];
    size_t count = 0;
    delivery_begin_stripe(instance->delivery, first, last);
    for (slot_t end; first < last; first = end) {
        end = first + LESSER(BATCH, last - first);
        if (workers->pulls_late)
            delivery_pull_block(instance->delivery, thread, first, end,
                                workers->first[thread].caller.batch.ports);
        count += schedule_scan(instance->schedule, first, end, slots + count);
        if (count > BATCH / 2 || workers->pulls_late || end == last) {
            slots[count] = first;
            run_slots(context, thread, slots, count);
            count = 0;
        }
    }
}

/* Wakes the thread's own vertices, and takes its list of those that are to run. */
static void prepare(void *context, int thread) {
    const struct workers *workers = context;
    const struct instance *instance = workers->instance;
    struct worker *worker = &workers->first[thread];
    worker_update(worker, workers->progress);
    delivery_take_handed_over(instance->delivery, thread);
    schedule_ring(instance->schedule, thread);
    worker->frontier = schedule_take_frontier(instance->schedule, thread);
    worker->computed = worker->broken_runs = 0;
    worker->caller.batch.run_channels = worker->run_channels;
}

static void prepare_and_run(void *context, int thread) {
    prepare(context, thread);
    const struct slot_list *frontier = &((const struct workers *)context)->first[thread].frontier;
    run_slots(context, thread, frontier->slots, frontier->count);
}

static void run_and_push(void *context, int thread) {
    prepare_and_run(context, thread);
    delivery_push_early(((const struct workers *)context)->instance->delivery, thread);
}

static struct slot_list frontier_of(void *workers, int thread) {
    return ((const struct workers *)workers)->first[thread].frontier;
}

/* A vertex that reads an inbox may take as long as it has arcs, so then threads claim few at a time. */
static void run_with_helping(struct workers *workers, bool scanning, int64_t unread) {
    const struct instance *instance = workers->instance;
    size_t count = 0;
    for (const struct worker *worker = workers->first; worker < workers->end; worker++)
        count += worker->frontier.count;
    if (scanning || schedule_is_thick(instance->schedule, count)) {
        delivery_begin_scan(instance->delivery);
        team_run_stripes(instance->team, run_stripe, workers);
        return;
    }
    size_t grain = LESSER(count / ((unread ? 8 : 2) * (size_t)team_size(instance->team)) + 1, BATCH);
    team_run_slots(instance->team,
                   &(struct slot_task){run_slots, frontier_of, workers, grain,
                                       team_pays(instance->team, (int64_t)count * WORK_OF_A_TURN + unread)});
}

/* Only a frontier that the owners have yet to list is sure to lie with its owners. */
int64_t workers_compute(struct workers *workers) {
    const struct instance *instance = workers->instance;
    struct frontier_size size = schedule_frontier_size(instance->schedule);
    struct delivery_rest rest = delivery_rest(instance->delivery);
    bool aiming = delivery_needs_aiming(instance->delivery);
    /* Even a store that changes nothing would take the line from the other threads. */
    if (workers->pulls_late != rest.pulls_late || workers->aiming != aiming) {
        workers->pulls_late = rest.pulls_late;
        workers->aiming = aiming;
    }
    size_t coming = rest.handed_over + size.due;
    int64_t work = (int64_t)coming * WORK_OF_A_TURN;
    bool early = false;
    if (coming && !size.listed && !size.unlisted && !rest.has_sends && work < LEAST_WORK_FOR_HELPING) {
        early = team_pays(instance->team, work);
        team_each(instance->team, early, early ? run_and_push : prepare_and_run, workers);
        delivery_clear_handed_over(instance->delivery);
    } else {
        team_each(instance->team, team_pays(instance->team, (int64_t)coming), prepare, workers);
        delivery_clear_handed_over(instance->delivery);
        run_with_helping(workers, size.unlisted, rest.unread);
    }
    schedule_end_superstep(instance->schedule);
    delivery_close_inboxes(instance->delivery, early);
    int64_t computed = 0;
    for (const struct worker *worker = workers->first; worker < workers->end; worker++)
        computed += worker->computed;
    return computed;
}
