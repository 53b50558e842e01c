/* A pull keeps a stretch of the sum in registers while it passes over a group of arcs. Sends and pushes need
 * no loops of their own. */
#include "engine/combine/vectors.h"

#include "engine/combine/custom.h"
#include "engine/combine/lanes.h"
#include "engine/combine/loops.h"

enum { REGISTERS = 4, SUMMED_AT_ONCE = 32, ARCS_AHEAD = 96 };

/* What is to be added up. */
struct terms {
    const char *values;
    size_t size;
    const slot_t *senders;
    const double *weights;
    size_t count;
    const slot_t *later; /* as many senders whose values will soon be needed, or NULL */
    bool first;          /* the sum holds nothing yet */
};

/* Sums start at -0, which alone leaves the sign of any zero as it is. */
ALWAYS_INLINE void sum_stretch(const struct terms *terms, char *sum, size_t at, size_t registers, bool single,
                               bool weighted) {
    lanes totals[REGISTERS], none = -(lanes){0};
    if (!single)
        none = (lanes)(-(double_lanes){0});
#pragma GCC unroll 4
    for (size_t r = 0; r < registers; r++)
        totals[r] = *(terms->first ? &none : (lanes *)(sum + at) + r);
    for (size_t i = 0; i < terms->count; i++) {
        const lanes *vector = (const lanes *)(terms->values + terms->senders[i] * terms->size + at);
        for (size_t line = 0; terms->later && line < registers * sizeof(lanes); line += CACHE_LINE)
            __builtin_prefetch(terms->values + terms->later[i] * terms->size + at + line);
#pragma GCC unroll 4
        for (size_t r = 0; r < registers; r++)
            lanes_add(&totals[r], &vector[r], single, weighted, weighted ? terms->weights[i] : 1);
    }
#pragma GCC unroll 4
    for (size_t r = 0; r < registers; r++)
        ((lanes *)(sum + at))[r] = totals[r];
}

ALWAYS_INLINE void sum_item(const struct terms *terms, char *sum, size_t at, bool single, bool weighted) {
    union {
        float single;
        double real;
    } total;
    if (single)
        total.single = terms->first ? -0.0F : *(float *)(sum + at);
    else
        total.real = terms->first ? -0.0 : *(double *)(sum + at);
    for (size_t i = 0; i < terms->count; i++)
        item_add(&total, terms->values + terms->senders[i] * terms->size + at, single,
                 weighted ? terms->weights[i] : 1);
    memcpy(sum + at, &total, item_size(single));
}

ALWAYS_INLINE void sum_terms(const struct terms *terms, char *sum, bool single, bool weighted) {
    size_t at = 0;
    for (; at + REGISTERS * sizeof(lanes) <= terms->size; at += REGISTERS * sizeof(lanes))
        sum_stretch(terms, sum, at, REGISTERS, single, weighted);
    for (; at + sizeof(lanes) <= terms->size; at += sizeof(lanes))
        sum_stretch(terms, sum, at, 1, single, weighted);
    for (; at < terms->size; at += item_size(single))
        sum_item(terms, sum, at, single, weighted);
}

/* Adds the vectors of a span's targets to a sum, which is `empty` or not. Returns whether there were any. The
 * values that are fetched ahead may be those of the next rows, up to the arc `bound`. */
ALWAYS_INLINE bool sum_span(const struct mailbox *mailbox, const struct arcs *arcs, struct span span,
                            int64_t bound, char *sum, bool empty, bool single, bool weighted) {
    slot_t senders[SUMMED_AT_ONCE];
    double weights[SUMMED_AT_ONCE];
    bool any = false;
    for (int64_t arc = span.begin, stop; arc < span.end; arc = stop) {
        stop = LESSER(arc + SUMMED_AT_ONCE, span.end);
        struct terms terms = {
            mailbox->outbox.values, mailbox->size,
            arcs->targets + arc,    weighted ? arcs->weights + arc : NULL,
            (size_t)(stop - arc),   stop + ARCS_AHEAD <= bound ? arcs->targets + arc + ARCS_AHEAD : NULL,
            empty && !any};
        if (!mailbox->all_sent) {
            terms = (struct terms){terms.values, terms.size, senders, weights, 0, NULL, terms.first};
            for (int64_t i = arc; i < stop; i++) {
                senders[terms.count] = arcs->targets[i];
                weights[terms.count] = weighted ? arcs->weights[i] : 1;
                terms.count += mailbox->outbox.sent[arcs->targets[i]];
            }
            for (size_t i = 0; i < terms.count; i++)
                // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it miscounts the list
                fetch_message(terms.values + senders[i] * terms.size, terms.size);
        }
        if (terms.count)
            sum_terms(&terms, sum, single, weighted);
        any |= terms.count != 0;
    }
    return any;
}

ALWAYS_INLINE void pull_rows(const struct mailbox *mailbox, const struct row_parts *parts, slot_t first,
                             slot_t last, const uint8_t *flags, bool single, bool weighted) {
    int64_t bound = parts->arcs->offsets[mailbox->owned];
    for (slot_t row = first; row < last; row++)
        if (!is_closed(flags, row) &&
            sum_span(mailbox, parts->arcs, (struct span){parts->begins[row], parts->ends[row], row}, bound,
                     mailbox->inbox + row * mailbox->size, mailbox->fresh || !mailbox->received[row], single,
                     weighted))
            mailbox->received[row] = 1;
}

FOR_EACH_CPU static void pull(const struct mailbox *shared, const struct row_parts *parts, slot_t first,
                              slot_t last, const uint8_t *flags) {
    const struct mailbox mailbox = *shared;
    bool weighted = mailbox.weight && parts->arcs->weights;
    if (mailbox.single)
        weighted ? pull_rows(&mailbox, parts, first, last, flags, true, true)
                 : pull_rows(&mailbox, parts, first, last, flags, true, false);
    else
        weighted ? pull_rows(&mailbox, parts, first, last, flags, false, true)
                 : pull_rows(&mailbox, parts, first, last, flags, false, false);
}

FOR_EACH_CPU static bool fold(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin,
                              int64_t end, void *sum) {
    struct span span = {begin, end, 0};
    bool weighted = mailbox->weight && arcs->weights;
    return mailbox->single ? sum_span(mailbox, arcs, span, end, sum, true, true, weighted)
                           : sum_span(mailbox, arcs, span, end, sum, true, false, weighted);
}

static void push(const struct push_goal *goal, const struct arcs *arcs, const struct span *spans,
                 size_t count) {
    (goal->mailbox->weight ? weighing_kernels : custom_kernels).push(goal, arcs, spans, count);
}

static void accept(struct mailbox *mailbox, const slot_t *slots, const void *messages, size_t count,
                   struct waker *waker) {
    custom_kernels.accept(mailbox, slots, messages, count, waker);
}

const struct kernels vector_kernels = {push, NULL, pull, fold, .accept = accept};
