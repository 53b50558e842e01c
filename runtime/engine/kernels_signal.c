/* Messages without a payload: a pull stops at the first neighbour that sent one. */
#include "engine/kernels.h"

enum { ROWS_AT_ONCE = 256 };

static void push(struct mail *mail, const struct arcs *arcs, const struct span *spans, size_t count,
                 struct waker *waker) {
    const slot_t *targets = arcs->targets;
    const uint8_t *flags = waker->flags;
    uint8_t *received = mail->received;
    bool shared = waker->shared;
    for (size_t i = 0; i < count; i++)
        for (int64_t arc = spans[i].begin, end = spans[i].end; arc < end; arc++)
            if (!is_closed(flags, targets[arc]))
                note_arrival(received, targets[arc], waker, shared);
}

/* The open rows are listed first and their first arcs fetched, so that the misses overlap. */
static void pull(struct mail *mail, const struct row_parts *parts, slot_t first, slot_t last,
                 struct waker *waker) {
    const slot_t *targets = parts->arcs->targets;
    const int64_t *begins = parts->begins, *ends = parts->ends;
    const uint8_t *flags = waker->flags, *sent = mail->sent;
    uint8_t *received = mail->received;
    for (slot_t row = first; row < last;) {
        slot_t open[ROWS_AT_ONCE];
        size_t count = 0;
        for (slot_t end = row + LESSER(ROWS_AT_ONCE, last - row); row < end; row++) {
            open[count] = row;
            count += !((flags[row] & VERTEX_CLOSED) | received[row]);
        }
        for (size_t i = 0; i < count; i++)
            __builtin_prefetch(&targets[begins[open[i]]]);
        for (size_t i = 0; i < count; i++)
            if (any_sent(sent, targets, begins[open[i]], ends[open[i]]))
                note_arrival(received, open[i], waker, false);
    }
}

static bool fold(const struct mail *mail, const struct arcs *arcs, int64_t begin, int64_t end, void *value) {
    (void)value;
    return any_sent(mail->sent, arcs->targets, begin, end);
}

static void accept(struct mail *mail, slot_t slot, const void *message, struct waker *waker) {
    (void)message;
    if (!is_closed(waker->flags, slot))
        note_arrival(mail->received, slot, waker, waker->shared);
}

static void combine(void *into, const void *message) {
    (void)into;
    (void)message;
}

const struct kernels signal_kernels = {push, pull, fold, accept, .combine = combine};
