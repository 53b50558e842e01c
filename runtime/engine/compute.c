/* Runs the vertices that are awake, and keeps track of which will be. */
#include "engine/state.h"

enum { LEAST_ARCS_FOR_THREADS = 1 << 14, MOST_BATCHES_CLAIMED = 16 };

static void brief(struct worker *worker) {
    const struct engine *engine = worker->engine;
    const struct moment *moment = &engine->moment;
    bsp_batch_ *batch = &worker->batch;
    batch->superstep = moment->superstep;
    batch->phase = moment->phase;
    batch->phase_step = moment->superstep - moment->phase_start;
    batch->priority = moment->priority;
    for (int i = 0; i < engine->channel_count; i++)
        batch->ports[i].outbox = delivery_outbox(engine->stage.delivery, i);
}

void receive_lists(void *context, int thread, int channel, const slot_t *slots, size_t count) {
    const struct engine *engine = context;
    struct worker *worker = &engine->stage.workers[thread];
    brief(worker);
    worker->receiving = true;
    for (size_t i = 0; i < count; i++) {
        bsp_vertex vertex = {&worker->batch, slots[i], BSP_STAY_};
        scratch_end_turn(&worker->scratch);
        size_t length;
        const bsp_list *lists =
            inbox_collect(worker->channels[channel].inbox, slots[i], &worker->scratch, &length);
        intersector_expect(worker->intersector, lists, length);
        engine->program->channels[channel].receive(
            &vertex, (char *)worker->batch.states + slots[i] * worker->batch.state_size, lists, length);
        if (vertex.vote_)
            bsp_misuse_(&worker->batch, slots[i], "a vote or a broadcast", 0);
    }
    worker->receiving = false;
}

/* Asks for what scattered vertices will need all at once, so that the misses overlap. */
ALWAYS_INLINE void fetch_scattered(const struct engine *engine, const slot_t *slots, size_t count) {
    const char *states = states_array(engine->stage.states);
    const int64_t *offsets = engine->stage.view.ways[BSP_OUT].offsets;
    for (size_t i = 0, size = engine->options->program.state_size; i < count; i++) {
        __builtin_prefetch(states + slots[i] * size);
        __builtin_prefetch(offsets + slots[i]);
    }
}

FOR_EACH_CPU static void run_batch(void *context, int thread, const slot_t *slots, size_t count) {
    struct engine *engine = context;
    struct worker *worker = &engine->stage.workers[thread];
    struct stage *stage = &engine->stage;
    size_t traced = 0;
    while (UNLIKELY(stage->traced != NO_VERTEX) && traced < count && slots[traced] != stage->traced)
        traced++;
    bool tracing = traced < count && slots[traced] == stage->traced;
    if (tracing)
        trace_before(worker);
    if (slots[count - 1] - slots[0] > 2 * BATCH)
        fetch_scattered(engine, slots, count);
    scratch_end_turn(&worker->scratch);
    worker->batch.vertices = slots;
    worker->batch.count = (uint32_t)count;
    engine->options->program.compute(&worker->batch);
    if (tracing)
        trace_after(worker, worker->votes[traced]);
    struct votes votes = votes_of(slots, worker->votes, (uint32_t)count);
    schedule_count_votes(stage->schedule, thread, &votes, worker->batch.superstep);
    delivery_take_batch(stage->delivery, thread, &votes);
}

/* A vertex that reads an inbox may take as long as it has arcs, so then threads claim few at a time. */
void compute_superstep(struct engine *engine) {
    struct stage *stage = &engine->stage;
    stage->active = schedule_take_frontier(stage->schedule);
    for (int thread = 0; thread < engine->threads; thread++)
        brief(&stage->workers[thread]);
    int64_t unread = delivery_unread(stage->delivery);
    size_t count = stage->active.count, even = count / (8 * (size_t)engine->threads) + 1;
    bool heavy = unread > LEAST_ARCS_FOR_THREADS;
    size_t grain = heavy ? LESSER(even, BATCH) : (LESSER(even / BATCH, MOST_BATCHES_CLAIMED - 1) + 1) * BATCH;
    team_run_slots(engine->stage.team,
                   &(struct slot_task){run_batch, engine, stage->active, grain,
                                       heavy || count >= LEAST_VERTICES_FOR_THREADS, NULL});
    delivery_close_inboxes(stage->delivery);
}
