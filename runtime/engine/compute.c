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
            batch->ports[i].outbox = engine->stage.channels[i].mail.outbox;
    }
}

static bool is_waiting(uint32_t vote) {
    return (vote & BSP_VOTE_MASK_ & ~1U) == BSP_SLEEP_;
}

/* A batch that has run. Its vertices mostly vote alike, and then the engine need not look at each. */
struct ballot {
    const slot_t *slots;
    const uint32_t *votes;
    size_t count;
    bool consecutive;
    uint32_t any, all; /* the bits of some vote, and of every vote */
    uint32_t staying, waiting;
};

ALWAYS_INLINE struct ballot ballot_of(const slot_t *slots, const uint32_t *votes, uint32_t count) {
    uint32_t any = 0, all = UINT32_MAX, staying = 0, waiting = 0, gaps = 0;
    for (uint32_t i = 0; i < count; i++) {
        any |= votes[i];
        all &= votes[i];
        staying += !(votes[i] & BSP_VOTE_MASK_);
        waiting += is_waiting(votes[i]);
        gaps |= slots[i] - slots[0] - i;
    }
    return (struct ballot){slots, votes, count, !gaps, any, all, staying, waiting};
}

/* Returns whether the vertex is awake in the next superstep after all. */
ALWAYS_INLINE bool file_waiting(struct worker *worker, slot_t slot, uint32_t vote) {
    bool deferred = (vote & BSP_VOTE_MASK_) == BSP_DEFER_;
    if (deferred || worker->batch.alarms[slot] > worker->batch.superstep + 1) {
        alarms_add(deferred ? &worker->deferred : &worker->sleepers, slot);
        return false;
    }
    worker->waker.flags[slot] &= BSP_DEAF_;
    return true;
}

ALWAYS_INLINE void count_votes(struct worker *worker, const struct ballot ballot) {
    struct stage *stage = &worker->engine->stage;
    uint8_t *restrict flags = stage->flags;
    if (ballot.consecutive)
        for (size_t i = 0, first = ballot.slots[0]; i < ballot.count; i++)
            flags[first + i] = (uint8_t)ballot.votes[i];
    else
        for (size_t i = 0; i < ballot.count; i++)
            flags[ballot.slots[i]] = (uint8_t)ballot.votes[i];
    if (ballot.staying == ballot.count) {
        slot_list_add(&stage->awake, ballot.slots, ballot.count);
    } else if (ballot.staying || ballot.waiting) {
        slot_t staying[BATCH];
        size_t stayed = 0;
        for (size_t i = 0; i < ballot.count; i++) {
            uint32_t vote = ballot.votes[i];
            if (is_waiting(vote) ? file_waiting(worker, ballot.slots[i], vote) : !(vote & BSP_VOTE_MASK_))
                staying[stayed++] = ballot.slots[i];
        }
        slot_list_add(&stage->awake, staying, stayed);
    }
}

ALWAYS_INLINE void collect_senders(struct worker *worker, int place, const struct ballot ballot) {
    struct stage *stage = &worker->engine->stage;
    struct channel *channel = &stage->channels[place];
    const int64_t *offsets = push_arcs(stage, channel)->offsets;
    uint32_t bit = (uint32_t)BSP_SENT_ << place;
    const slot_t *senders = ballot.slots;
    size_t count = ballot.count;
    slot_t some[BATCH];
    if (!(ballot.all & bit)) {
        count = 0;
        for (size_t i = 0; i < ballot.count; i++) {
            some[count] = ballot.slots[i];
            count += (ballot.votes[i] & bit) != 0;
        }
        senders = some;
    }
    uint8_t *restrict sent = channel->mail.sent;
    int64_t arcs = 0;
    if (ballot.consecutive && ballot.all & bit) {
        memset(sent + senders[0], 1, count);
        arcs = offsets[senders[0] + count] - offsets[senders[0]];
    } else {
        for (size_t i = 0; i < count; i++)
            arcs += offsets[senders[i] + 1] - offsets[senders[i]];
        for (size_t i = 0; i < count; i++)
            sent[senders[i]] = 1;
    }
    worker->posted[place].arcs += arcs;
    slot_list_add(&channel->senders, senders, count);
}

/* Asks for what scattered vertices will need all at once, so that the misses overlap. */
ALWAYS_INLINE void fetch_scattered(const struct engine *engine, const slot_t *slots, size_t count) {
    const char *states = engine->stage.states;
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
    worker->scratch.owner = NO_VERTEX;
    worker->batch.vertices = slots;
    worker->batch.count = (uint32_t)count;
    engine->options->program.compute(&worker->batch);
    if (tracing)
        trace_after(worker, worker->votes[traced]);
    struct ballot ballot = ballot_of(slots, worker->votes, (uint32_t)count);
    count_votes(worker, ballot);
    for (int i = 0; i < engine->channel_count; i++) {
        if (stage->channels[i].delivered)
            channel_wipe_inboxes(&stage->channels[i], slots, count, ballot.consecutive);
        if (ballot.any & (uint32_t)BSP_SENT_ << i)
            collect_senders(worker, i, ballot);
    }
}

/* A vertex that reads an inbox may take as long as it has arcs, so then threads claim few at a time. */
void compute_superstep(struct engine *engine) {
    struct stage *stage = &engine->stage;
    SWAP(stage->active, stage->awake);
    stage->awake.count = 0;
    workers_brief(engine);
    int64_t unread = 0;
    for (int i = 0; i < engine->channel_count; i++)
        if (stage->channels[i].delivered && stage->channels[i].mail.kernels == &record_kernels)
            unread += stage->channels[i].arcs / engine->ranks->size;
    size_t count = stage->active.count, even = count / (8 * (size_t)engine->threads) + 1;
    bool heavy = unread > LEAST_ARCS_FOR_THREADS;
    size_t grain = heavy ? LESSER(even, BATCH) : (LESSER(even / BATCH, MOST_BATCHES_CLAIMED - 1) + 1) * BATCH;
    team_run_slots(engine->stage.team,
                   &(struct slot_task){run_batch, engine, stage->active, grain,
                                       heavy || count >= LEAST_VERTICES_FOR_THREADS, NULL});
    for (int i = 0; i < engine->channel_count; i++)
        if (stage->channels[i].delivered)
            channel_close_inbox(engine, &stage->channels[i]);
}

void wake_all(struct engine *engine) {
    struct stage *stage = &engine->stage;
    uint8_t *restrict flags = stage->flags, any = 0;
    slot_t *restrict slots = stage->awake.slots, count = 0, owned = stage->graph->owned;
    for (slot_t slot = 0; slot < owned; slot++)
        any |= flags[slot] &= VERTEX_CLOSED;
    for (; !(any & BSP_RETIRE_) && count < owned; count++)
        slots[count] = count;
    for (slot_t slot = count; slot < owned; slot++) {
        slots[count] = slot;
        count += !(flags[slot] & BSP_RETIRE_);
    }
    stage->awake.count = count;
}

void schedule_from_flags(struct engine *engine) {
    struct stage *stage = &engine->stage;
    for (slot_t slot = 0; slot < stage->graph->owned; slot++) {
        int vote = stage->flags[slot] & BSP_VOTE_MASK_;
        if (vote == BSP_STAY_)
            stage->awake.slots[stage->awake.count++] = slot;
        else if (is_waiting(stage->flags[slot]))
            alarms_add(vote == BSP_SLEEP_ ? &stage->workers->sleepers : &stage->workers->deferred, slot);
    }
}
