/* Few senders: each hands its value to its neighbours. */
#include "engine/state.h"

enum { SENDERS_CLAIMED = 64, LEAST_ARCS_FOR_THREADS = 1 << 12, LONGEST_UNSHARED_ROW = 1 << 12 };

struct push {
    struct channel *channel;
    const struct arcs *arcs;
    const struct graph *graph;

    struct worker *workers;
    bool shared, skip_long;
    struct buffer pieces; /* struct span: the long rows, cut up */
};

/* A value that this rank only relays has no row. */
static struct span span_of(const struct push *push, slot_t sender) {
    const struct arcs *arcs = push->arcs;
    if (sender < push->graph->owned)
        return (struct span){arcs->offsets[sender], arcs_local_ends(arcs)[sender], sender};
    if (sender < push->graph->slots)
        return (struct span){arcs->offsets[sender], arcs->offsets[sender + 1], sender};
    return (struct span){0, 0, sender};
}

/* Leaves a long row for all threads to share. */
static void put_off(struct push *push, struct span *span) {
#pragma omp critical(long_rows)
    for (; span->begin < span->end; span->begin = LESSER(span->begin + LONGEST_UNSHARED_ROW, span->end))
        BUFFER_PUSH(
            &push->pieces, struct span,
            (struct span){span->begin, LESSER(span->begin + LONGEST_UNSHARED_ROW, span->end), span->sender});
}

static void push_rows(void *context, int thread, const slot_t *senders, size_t count) {
    const struct push push = *(const struct push *)context;
    struct span spans[BATCH];
    for (size_t i = 0; i < count; i++) {
        spans[i] = span_of(&push, senders[i]);
        __builtin_prefetch(&push.arcs->targets[spans[i].begin]);
        if (push.arcs->weights)
            __builtin_prefetch(&push.arcs->weights[spans[i].begin]);
        if (UNLIKELY(spans[i].end - spans[i].begin > LONGEST_UNSHARED_ROW) && push.skip_long)
            put_off((struct push *)context, &spans[i]);
    }
    struct mailbox *mailbox = &push.channel->mailbox;
    push.channel->kernels->push(mailbox, push.arcs, spans, count,
                                ((struct push *)context)->workers[thread].waker,
                                ((struct push *)context)->shared);
}

static void push_pieces(void *context, int thread, size_t first, size_t last) {
    const struct push *push = context;
    struct mailbox *mailbox = &push->channel->mailbox;
    push->channel->kernels->push(mailbox, push->arcs, BUFFER_ITEMS(&push->pieces, struct span) + first,
                                 last - first, ((struct push *)context)->workers[thread].waker,
                                 ((struct push *)context)->shared);
}

static void flush(void *context, int thread) {
    waker_flush(((struct push *)context)->workers[thread].waker);
}

void push_from(struct engine *engine, struct channel *channel, size_t first_sender, int64_t likely_arcs) {
    struct push push = {channel, push_arcs(&engine->stage, channel), engine->stage.graph,
                        engine->stage.workers,
                        .skip_long = engine->threads > 1 && likely_arcs >= LEAST_ARCS_FOR_THREADS};
    size_t count = channel->mailbox.outbox.senders.count - first_sender;
    struct slot_list senders = {channel->mailbox.outbox.senders.slots + first_sender, count};
    if (channel->mailbox.recorded) {
        size_t records = 0;
        for (size_t i = 0; i < count; i++) {
            struct span span = span_of(&push, senders.slots[i]);
            records += (size_t)(span.end - span.begin);
        }
        buffer_reserve(&channel->mailbox.records, records * channel->mailbox.record_size);
    }
    bool parallel = push.skip_long || count >= LEAST_VERTICES_FOR_THREADS;
    push.shared = parallel && engine->threads > 1;
    size_t grain = LESSER(SENDERS_CLAIMED, count / (8 * (size_t)engine->threads) + 1);
    team_run_slots(engine->stage.team,
                   &(struct slot_task){push_rows, &push, senders, grain, parallel, flush});
    if (push.pieces.size) {
        team_run(engine->stage.team,
                 &(struct task){push_pieces, &push, BUFFER_COUNT(&push.pieces, struct span), 1, true, flush});
        buffer_free(&push.pieces);
    }
}
