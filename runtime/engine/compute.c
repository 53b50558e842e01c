/* Runs the vertices that are awake, and keeps track of which will be. */
#include "engine/state.h"

enum { LEAST_VERTICES_FOR_THREADS = 2 * BATCH, LEAST_ARCS_FOR_THREADS = 1 << 14, MOST_BATCHES_CLAIMED = 16 };

void task_run(struct engine *engine, const struct task *task) {
    struct worker *workers = engine->stage.workers;
    if (!task->parallel || engine->threads == 1) {
        for (size_t first = 0; first < task->count; first += task->grain) {
            task->run(workers, task->context, first, LESSER(first + task->grain, task->count));
            if (first && engine->in_flight)
                transfer_poll(engine->in_flight);
        }
        waker_flush(&workers->waker);
        return;
    }
    size_t claimed = 0;
#pragma omp parallel num_threads(engine->threads)
    {
        struct worker *worker = &workers[omp_get_thread_num()];
        worker->waker.shared = !task->disjoint;
        for (size_t first; (first = SHARED_ADD(&claimed, task->grain)) < task->count;) {
            task->run(worker, task->context, first, LESSER(first + task->grain, task->count));
            if (worker == workers && engine->in_flight)
                transfer_poll(engine->in_flight);
        }
        waker_flush(&worker->waker);
        worker->waker.shared = false;
    }
}

void workers_brief(struct engine *engine) {
    const struct moment *moment = &engine->moment;
    for (int thread = 0; thread < engine->threads; thread++) {
        bsp_batch_ *batch = &engine->stage.workers[thread].batch;
        batch->superstep = moment->superstep;
        batch->phase = moment->phase;
        batch->phase_step = moment->superstep - moment->phase_start;
        batch->priority = moment->priority;
        for (int i = 0; i < engine->channel_count; i++) {
            batch->ports[i].sent = engine->stage.channels[i].mail.sent;
            batch->ports[i].outbox = engine->stage.channels[i].mail.outbox;
        }
    }
}

static void file_waiting(struct worker *worker, slot_t slot, slot_t *staying, size_t *count) {
    struct stage *stage = &worker->engine->stage;
    if ((stage->flags[slot] & BSP_VOTE_MASK_) == BSP_DEFER_) {
        alarms_add(&worker->deferred, slot);
    } else if (stage->alarm_keys[slot] > worker->batch.superstep + 1) {
        alarms_add(&worker->sleepers, slot);
    } else {
        stage->flags[slot] &= BSP_DEAF_;
        staying[(*count)++] = slot;
    }
}

static bool is_waiting(uint8_t vote) {
    return (vote & BSP_VOTE_MASK_ & ~1) == BSP_SLEEP_;
}

static void count_votes(struct worker *worker, const slot_t *slots, size_t count) {
    struct stage *stage = &worker->engine->stage;
    uint8_t *flags = stage->flags;
    slot_t staying[BATCH + 1];
    size_t stayed = 0;
    for (size_t i = 0; i < count; i++) {
        uint8_t vote = worker->votes[i];
        flags[slots[i]] = vote;
        staying[stayed] = slots[i];
        stayed += !(vote & BSP_VOTE_MASK_);
        if (is_waiting(vote)) {
            size_t grown = stayed;
            file_waiting(worker, slots[i], staying, &grown);
            stayed = grown;
        }
    }
    slot_list_add(&stage->awake, staying, stayed);
}

static void collect_senders(struct worker *worker, int place) {
    struct stage *stage = &worker->engine->stage;
    struct posted *posted = &worker->posted[place];
    const struct arcs *arcs = push_arcs(stage, &stage->channels[place]);
    size_t count = worker->batch.ports[place].sender_count;
    int64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += arcs_degree(arcs, posted->senders[i]);
    posted->arcs += sum;
    slot_list_add(&stage->channels[place].senders, posted->senders, count);
    worker->batch.ports[place].sender_count = 0;
}

static void run_batch(struct worker *worker, const slot_t *slots, size_t count) {
    struct engine *engine = worker->engine;
    struct stage *stage = &engine->stage;
    size_t traced = 0;
    while (UNLIKELY(stage->traced != NO_VERTEX) && traced < count && slots[traced] != stage->traced)
        traced++;
    bool tracing = traced < count && slots[traced] == stage->traced;
    if (tracing)
        trace_before(worker);
    worker->scratch.owner = NO_VERTEX;
    worker->batch.vertices = slots;
    worker->batch.count = (uint32_t)count;
    engine->options->plugin->compute(&worker->batch);
    if (tracing)
        trace_after(worker, worker->votes[traced]);
    count_votes(worker, slots, count);
    for (int i = 0; i < engine->channel_count; i++) {
        if (stage->channels[i].delivered)
            channel_wipe_inboxes(&stage->channels[i], slots, count);
        if (worker->batch.ports[i].sender_count)
            collect_senders(worker, i);
    }
}

static void run_batches(struct worker *worker, const void *context, size_t first, size_t last) {
    for (const slot_t *slots = context; first < last; first += BATCH)
        run_batch(worker, slots + first, LESSER(BATCH, last - first));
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
    task_run(engine, &(struct task){run_batches, stage->active.slots, count, grain,
                                    heavy || count >= LEAST_VERTICES_FOR_THREADS, true});
    for (int i = 0; i < engine->channel_count; i++)
        if (stage->channels[i].delivered)
            channel_close_inbox(engine, &stage->channels[i]);
}

void wake_all(struct engine *engine) {
    struct stage *stage = &engine->stage;
    uint8_t *flags = stage->flags;
    slot_t *slots = stage->awake.slots;
    size_t count = 0;
    for (slot_t slot = 0, owned = stage->graph->owned; slot < owned; slot++) {
        uint8_t vote = flags[slot];
        flags[slot] = vote & VERTEX_CLOSED;
        slots[count] = slot;
        count += !(vote & BSP_RETIRE_);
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
