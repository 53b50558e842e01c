#include "engine/delivery/push.h"

enum { SENDERS_CLAIMED = 64, LEAST_ARCS_FOR_THREADS = 1 << 12, LONGEST_UNSHARED_ROW = 1 << 12 };

struct push {
    struct channel *channel;
    const struct arcs *arcs;
    slot_t owned, slots;
    bool shared; /* several threads push */
    bool cuts_long_rows;
    struct buffer pieces; /* struct span: the long rows, cut up */
};

/* A value that this rank only relays has no row. */
static struct span span_of(const struct push *push, slot_t sender) {
    const struct arcs *arcs = push->arcs;
    if (sender < push->owned)
        return (struct span){arcs->offsets[sender], arcs_local_ends(arcs)[sender], sender};
    if (sender < push->slots)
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

static void push_spans(const struct push *push, int thread, const struct span *spans, size_t count) {
    struct channel *channel = push->channel;
    channel->kernels->push(&channel->mailbox, push->arcs, spans, count,
                           schedule_waker(channel->schedule, thread), push->shared);
}

static void push_rows(void *context, int thread, const slot_t *senders, size_t count) {
    struct push *push = context;
    const struct arcs arcs = *push->arcs;
    const struct push rows = {
        .arcs = &arcs, push->owned, push->slots}; /* a copy that can stay in registers */
    struct span spans[BATCH];
    for (size_t i = 0; i < count; i++) {
        spans[i] = span_of(&rows, senders[i]);
        __builtin_prefetch(&arcs.targets[spans[i].begin]);
        if (arcs.weights)
            __builtin_prefetch(&arcs.weights[spans[i].begin]);
        if (UNLIKELY(spans[i].end - spans[i].begin > LONGEST_UNSHARED_ROW) && push->cuts_long_rows)
            put_off(push, &spans[i]);
    }
    push_spans(push, thread, spans, count);
}

static void push_pieces(void *context, int thread, size_t first, size_t last) {
    const struct push *push = context;
    push_spans(push, thread, BUFFER_ITEMS(&push->pieces, struct span) + first, last - first);
}

static void finish(void *push, int thread) {
    channel_flush_waker(((struct push *)push)->channel, thread);
}

static size_t count_arcs(const struct push *push, struct slot_list senders) {
    size_t arcs = 0;
    for (size_t i = 0; i < senders.count; i++) {
        struct span span = span_of(push, senders.slots[i]);
        arcs += (size_t)(span.end - span.begin);
    }
    return arcs;
}

void push_broadcasts(struct channel *channel, size_t first_sender, int64_t likely_arcs) {
    const struct slot_list *all = &channel->mailbox.outbox.senders;
    struct slot_list senders = {all->slots + first_sender, all->count - first_sender};
    size_t threads = (size_t)team_size(channel->team);
    bool many_arcs = likely_arcs >= LEAST_ARCS_FOR_THREADS;
    bool shared = threads > 1 && (many_arcs || senders.count >= LEAST_VERTICES_FOR_THREADS);
    struct push push = {channel,
                        channel->push_arcs,
                        channel->graph->owned,
                        channel->graph->slots,
                        shared,
                        .cuts_long_rows = shared && many_arcs};
    if (channel->mailbox.recorded)
        mailbox_reserve(&channel->mailbox, count_arcs(&push, senders));
    size_t grain = LESSER(SENDERS_CLAIMED, senders.count / (8 * threads) + 1);
    team_run_slots(channel->team, &(struct slot_task){push_rows, &push, senders, grain, shared, finish});
    if (push.pieces.size) {
        team_run(channel->team, &(struct task){push_pieces, &push, BUFFER_COUNT(&push.pieces, struct span), 1,
                                               true, finish});
        buffer_free(&push.pieces);
    }
}
