/* Few senders: each hands its value to its neighbours. */
#include "engine/state.h"

enum { SPANS_AT_ONCE = 64, LEAST_ARCS_FOR_THREADS = 1 << 12, LONGEST_UNSHARED_ROW = 1 << 12 };

struct push {
    struct channel *channel;
    const struct arcs *arcs;
    const struct graph *graph;
    const slot_t *senders;
    bool skip_long;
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

static void push_rows(struct worker *worker, const void *context, size_t first, size_t last) {
    struct push *push = (struct push *)context;
    struct span spans[SPANS_AT_ONCE];
    size_t count = 0;
    for (size_t i = first; i < last; i++) {
        struct span span = span_of(push, push->senders[i]);
        __builtin_prefetch(&push->arcs->targets[span.begin]);
        if (push->arcs->weights)
            __builtin_prefetch(&push->arcs->weights[span.begin]);
        if (!push->skip_long || span.end - span.begin <= LONGEST_UNSHARED_ROW) {
            spans[count++] = span;
            continue;
        }
#pragma omp critical(long_rows)
        for (int64_t begin = span.begin; begin < span.end; begin += LONGEST_UNSHARED_ROW)
            BUFFER_PUSH(&push->pieces, struct span,
                        (struct span){begin, LESSER(begin + LONGEST_UNSHARED_ROW, span.end), span.sender});
    }
    struct mail *mail = &push->channel->mail;
    mail->kernels->push(mail, push->arcs, spans, count, &worker->waker);
}

static void push_pieces(struct worker *worker, const void *context, size_t first, size_t last) {
    const struct push *push = context;
    struct mail *mail = &push->channel->mail;
    mail->kernels->push(mail, push->arcs, BUFFER_ITEMS(&push->pieces, struct span) + first, last - first,
                        &worker->waker);
}

void push_from(struct engine *engine, struct channel *channel, size_t first_sender, int64_t likely_arcs) {
    struct push push = {channel, push_arcs(&engine->stage, channel), engine->stage.graph,
                        channel->senders.slots + first_sender,
                        .skip_long = engine->threads > 1 && likely_arcs >= LEAST_ARCS_FOR_THREADS};
    size_t count = channel->senders.count - first_sender;
    if (channel->mail.kernels == &record_kernels) {
        size_t records = 0;
        for (size_t i = 0; i < count; i++) {
            struct span span = span_of(&push, push.senders[i]);
            records += (size_t)(span.end - span.begin);
        }
        buffer_reserve(&channel->mail.records, records * channel->mail.record_size);
    }
    size_t grain =
        push.skip_long ? LESSER(SPANS_AT_ONCE, count / (8 * (size_t)engine->threads) + 1) : SPANS_AT_ONCE;
    task_run(engine, &(struct task){push_rows, &push, count, grain, push.skip_long, false});
    if (push.pieces.size) {
        task_run(engine,
                 &(struct task){push_pieces, &push, BUFFER_COUNT(&push.pieces, struct span), 1, true, false});
        buffer_free(&push.pieces);
    }
}
