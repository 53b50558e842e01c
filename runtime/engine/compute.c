/* Runs the vertices that are awake, and keeps track of which will be. */
#include "engine/state.h"

enum { LEAST_ARCS_FOR_THREADS = 1 << 14, MOST_BATCHES_CLAIMED = 16 };

void workers_brief(struct engine *engine) {
    const struct moment *moment = &engine->moment;
    for (int thread = 0; thread < engine->threads; thread++) {
        bsp_batch_ *batch = &engine->stage.workers[thread].batch;
        batch->superstep = moment->superstep;
        batch->phase = moment->phase;
        batch->phase_step = moment->superstep - moment->phase_start;
        batch->priority = moment->priority;
        for (int i = 0; i < engine->channel_count; i++)
            batch->ports[i].outbox = engine->stage.channels[i].mailbox.outbox.values;
    }
}

ALWAYS_INLINE void collect_senders(struct worker *worker, int place, const struct votes votes) {
    struct stage *stage = &worker->engine->stage;
    struct channel *channel = &stage->channels[place];
    const int64_t *offsets = push_arcs(stage, channel)->offsets;
    uint32_t bit = (uint32_t)BSP_SENT_ << place;
    const slot_t *senders = votes.slots;
    size_t count = votes.count;
    slot_t some[BATCH];
    if (!(votes.all & bit)) {
        count = 0;
        for (size_t i = 0; i < votes.count; i++) {
            some[count] = votes.slots[i];
            count += (votes.cast[i] & bit) != 0;
        }
        senders = some;
    }
    uint8_t *restrict sent = channel->mailbox.outbox.sent;
    int64_t arcs = 0;
    if (votes.consecutive && votes.all & bit) {
        memset(sent + senders[0], 1, count);
        arcs = offsets[senders[0] + count] - offsets[senders[0]];
    } else {
        for (size_t i = 0; i < count; i++)
            arcs += offsets[senders[i] + 1] - offsets[senders[i]];
        for (size_t i = 0; i < count; i++)
            sent[senders[i]] = 1;
    }
    worker->posted[place].arcs += arcs;
    slot_list_add(&channel->mailbox.outbox.senders, senders, count);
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
    for (int i = 0; i < engine->channel_count; i++) {
        if (stage->channels[i].delivered)
            mailbox_wipe(&stage->channels[i].mailbox, slots, count, votes.consecutive);
        if (votes.any & (uint32_t)BSP_SENT_ << i)
            collect_senders(worker, i, votes);
    }
}

/* A vertex that reads an inbox may take as long as it has arcs, so then threads claim few at a time. */
void compute_superstep(struct engine *engine) {
    struct stage *stage = &engine->stage;
    stage->active = schedule_take_frontier(stage->schedule);
    workers_brief(engine);
    int64_t unread = 0;
    for (int i = 0; i < engine->channel_count; i++)
        if (stage->channels[i].delivered && stage->channels[i].mailbox.recorded)
            unread += stage->channels[i].arcs / engine->ranks->size;
    size_t count = stage->active.count, even = count / (8 * (size_t)engine->threads) + 1;
    bool heavy = unread > LEAST_ARCS_FOR_THREADS;
    size_t grain = heavy ? LESSER(even, BATCH) : (LESSER(even / BATCH, MOST_BATCHES_CLAIMED - 1) + 1) * BATCH;
    team_run_slots(engine->stage.team,
                   &(struct slot_task){run_batch, engine, stage->active, grain,
                                       heavy || count >= LEAST_VERTICES_FOR_THREADS, NULL});
    for (int i = 0; i < engine->channel_count; i++)
        if (stage->channels[i].delivered)
            channel_close_inbox(&stage->channels[i]);
}
