#include "engine/compute/compute.h"

#include "base/memory.h"
#include "engine/compute/trace.h"
#include "program/crash.h"

enum { LEAST_MESSAGES_FOR_THREADS = 1 << 14, MOST_BATCHES_CLAIMED = 16 };

struct workers {
    const struct instance *instance;
    const struct progress *progress;
    struct worker *first, *end;
};

struct workers *workers_new(const struct instance *instance, const struct progress *progress,
                            struct diagnostics *diagnostics, struct traced traced) {
    int threads = team_size(instance->team);
    struct worker *each = NEW(struct worker, (size_t)threads);
    for (int thread = 0; thread < threads; thread++) {
        worker_init(&each[thread], thread, instance, progress, diagnostics);
        each[thread].traced = traced.name ? graph_own_slot(instance->graph, traced.id) : ID_ABSENT;
        each[thread].traced_name = traced.name;
    }
    struct workers *workers = NEW(struct workers, 1);
    *workers = (struct workers){instance, progress, each, each + threads};
    return workers;
}

void workers_free(struct workers *workers) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        worker_free(worker);
    memory_free(workers->first);
    memory_free(workers);
}

/* Asks for what scattered vertices will need all at once, so that the misses overlap. */
ALWAYS_INLINE void fetch_scattered(const bsp_batch_ *batch, const slot_t *slots, size_t count) {
    const char *states = batch->states;
    const int64_t *offsets = batch->out_offsets;
    for (size_t i = 0, size = batch->state_size; i < count; i++) {
        __builtin_prefetch(states + slots[i] * size);
        __builtin_prefetch(offsets + slots[i]);
    }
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

FOR_EACH_CPU static void run_batch(void *context, int thread, const slot_t *slots, size_t count) {
    const struct workers *workers = context;
    struct worker *worker = &workers->first[thread];
    bsp_batch_ *batch = &worker->caller.batch;
    size_t traced = place_of_traced(worker, slots, count);
    if (traced < count)
        trace_messages(worker);
    if (slots[count - 1] - slots[0] > 2 * BATCH)
        fetch_scattered(batch, slots, count);
    take_turns(worker, slots, count);
    if (traced < count)
        trace_vote(worker, worker->votes[traced]);
    struct votes votes = votes_of(slots, worker->votes, (uint32_t)count);
    schedule_count_votes(workers->instance->schedule, thread, &votes, batch->superstep);
    delivery_take_batch(workers->instance->delivery, thread, &votes);
}

static void run_batch_in_parts(void *context, int thread, const slot_t *slots, size_t count) {
    const struct workers *workers = context;
    bsp_port_ *ports = workers->first[thread].caller.batch.ports;
    for (size_t done = 0, part; done < count; done += part) {
        part = delivery_aim_ports(workers->instance->delivery, thread, slots + done, count - done, ports);
        run_batch(context, thread, slots + done, part);
    }
}

/* A vertex that reads an inbox may take as long as it has arcs, so then threads claim few at a time. */
int64_t workers_compute(struct workers *workers) {
    const struct instance *instance = workers->instance;
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        worker_update(worker, workers->progress);
    struct slot_list frontier = schedule_take_frontier(instance->schedule);
    bool heavy = delivery_unread(instance->delivery) > LEAST_MESSAGES_FOR_THREADS;
    size_t even = frontier.count / (8 * (size_t)team_size(instance->team)) + 1;
    size_t grain = heavy ? LESSER(even, BATCH) : (LESSER(even / BATCH, MOST_BATCHES_CLAIMED - 1) + 1) * BATCH;
    bool parallel = heavy || frontier.count >= LEAST_VERTICES_FOR_THREADS;
    team_run_slots(
        instance->team,
        &(struct slot_task){delivery_needs_aiming(instance->delivery) ? run_batch_in_parts : run_batch,
                            workers, frontier, grain, parallel, NULL});
    delivery_close_inboxes(instance->delivery);
    return (int64_t)frontier.count;
}

static const int64_t *id_of_vertex(const void *context) {
    const bsp_vertex *vertex = context;
    return &vertex->batch_->ids[vertex->index_];
}

static void receive_lists(void *context, int thread, int channel, const slot_t *slots, size_t count) {
    const struct workers *workers = context;
    struct worker *worker = &workers->first[thread];
    bsp_batch_ *batch = &worker->caller.batch;
    const bsp_channel *declared = &worker->program->declared->channels[channel];
    worker_update(worker, workers->progress);
    bool aiming = delivery_needs_aiming(workers->instance->delivery);
    worker->receiving = true;
    for (size_t i = 0; i < count; i++) {
        bsp_vertex vertex = {batch, slots[i], BSP_STAY_};
        size_t length;
        if (aiming)
            delivery_aim_ports(workers->instance->delivery, thread, slots + i, 1, batch->ports);
        scratch_end_turn(&worker->scratch);
        const bsp_list *lists =
            inbox_collect(worker->channels[channel].inbox, slots[i], &worker->scratch, &length);
        intersector_expect(worker->intersector, lists, length);
        crash_find_vertex_by(id_of_vertex, &vertex);
        declared->receive(&vertex, (char *)batch->states + slots[i] * batch->state_size, lists, length);
        crash_find_vertex_by(NULL, NULL);
        if (vertex.vote_)
            bsp_misuse_(batch, slots[i], "a vote or a broadcast", 0);
    }
    worker->receiving = false;
}

struct list_reader workers_list_reader(struct workers *workers) {
    return (struct list_reader){receive_lists, workers};
}

void workers_take_tallies(struct workers *workers, bsp_number *contributions) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        worker_take_tallies(worker, contributions);
}

static void take(struct buffer *from, struct buffer *to) {
    if (from->size) {
        buffer_append(to, from->data, from->size);
        from->size = 0;
    }
}

void workers_take_rows(struct workers *workers, struct buffer *rows) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        take(&worker->rows, rows);
}

void workers_take_changes(struct workers *workers, struct buffer *changes) {
    for (struct worker *worker = workers->first; worker < workers->end; worker++)
        take(&worker->changes, changes);
}

bool workers_have_changes(const struct workers *workers) {
    bool any = false;
    for (const struct worker *worker = workers->first; worker < workers->end; worker++)
        any |= worker->changes.size != 0;
    return any;
}

bool workers_lost_a_weight(const struct workers *workers) {
    bool any = false;
    for (const struct worker *worker = workers->first; worker < workers->end; worker++)
        any |= worker->lost_weight;
    return any;
}
