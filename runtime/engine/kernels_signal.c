/* Messages without a payload: a pull stops at the first neighbour that sent one. */
#include "engine/kernels.h"

static void work_lineup(struct mail *mail, struct lineup *lineup, size_t count, struct waker *waker,
                        bool shared) {
    const uint8_t *flags = waker->flags;
    uint8_t *received = mail->received;
    for (size_t i = 0; i < count; i++)
        lineup->matters[i] = !((SHARED_LOAD(&flags[lineup->targets[i]]) & VERTEX_CLOSED) |
                               SHARED_LOAD(&received[lineup->targets[i]]));

    for (size_t i = 0, chosen = lineup_choose(lineup, count); i < chosen; i++)
        note_arrival(received, lineup->targets[lineup->chosen[i]], waker, shared);
}

static void push(struct mail *mail, const struct arcs *arcs, const struct span *spans, size_t count,
                 struct waker *waker, bool shared) {
    const slot_t *targets = arcs->targets;
    struct lineup lineup;
    size_t lined = 0;
    for (size_t i = 0; i < count; i++) {
        for (int64_t arc = spans[i].begin, end = spans[i].end; arc < end; arc += COPIED_AT_ONCE) {
            memcpy(lineup.targets + lined, targets + arc, COPIED_AT_ONCE * sizeof *targets);
            lined += (size_t)LESSER(end - arc, COPIED_AT_ONCE);
            if (UNLIKELY(lined >= LINEUP)) {
                work_lineup(mail, &lineup, lined, waker, shared);
                lined = 0;
            }
        }
    }
    work_lineup(mail, &lineup, lined, waker, shared);
}

/* Most rows are settled by their first arc, which leads to their greatest hub. The others' arcs are fetched
 * together, so that the misses overlap. */
static void pull_some(struct mail *mail, const struct row_parts *parts, slot_t first, size_t count,
                      struct waker *waker) {
    const slot_t *targets = parts->arcs->targets, *firsts = parts->arcs->firsts;
    const int64_t *begins = parts->begins + first, *ends = parts->ends + first;
    const uint8_t *sent = mail->sent;
    uint8_t *restrict flags = waker->flags + first, *restrict received = mail->received + first, open[LINEUP],
                      any = 0;
    for (size_t i = 0; i < count; i++)
        any |= open[i] = !((flags[i] & VERTEX_CLOSED) | received[i]);
    if (!any)
        return;
    uint8_t heard[LINEUP] = {0};
    for (size_t i = 0; firsts && i < count; i++)
        heard[i] = sent[firsts[first + i]];
    struct lineup lineup;
    for (size_t i = 0; i < count; i++)
        lineup.matters[i] = open[i] & !heard[i];
    size_t doubtful = lineup_choose(&lineup, count);
    for (size_t k = 0; k < doubtful; k++)
        __builtin_prefetch(&targets[begins[lineup.chosen[k]]]);
    for (size_t k = 0; k < doubtful; k++)
        heard[lineup.chosen[k]] = any_sent(sent, targets, begins[lineup.chosen[k]], ends[lineup.chosen[k]]);

    uint8_t wakes = waker->wakes;
    for (size_t i = 0; i < count; i++) {
        uint8_t fresh = heard[i] & open[i];
        lineup.matters[i] = fresh & (!wakes | (flags[i] != BSP_STAY_));
        received[i] |= fresh;
        flags[i] = fresh & wakes ? BSP_STAY_ : flags[i];
    }
    size_t listed = lineup_choose(&lineup, count);
    for (size_t k = 0; k < listed; k++)
        lineup.targets[k] = first + lineup.chosen[k];
    slot_list_add(waker->list, lineup.targets, listed);
}

static void pull(struct mail *mail, const struct row_parts *parts, slot_t first, slot_t last,
                 struct waker *waker) {
    for (; first < last; first += LINEUP)
        pull_some(mail, parts, first, LESSER(LINEUP, last - first), waker);
}

static bool fold(const struct mail *mail, const struct arcs *arcs, int64_t begin, int64_t end, void *value) {
    (void)value;
    return any_sent(mail->sent, arcs->targets, begin, end);
}

static void accept(struct mail *mail, slot_t slot, const void *message, struct waker *waker, bool shared) {
    (void)message;
    if (!is_closed(waker->flags, slot))
        note_arrival(mail->received, slot, waker, shared);
}

static void combine(void *into, const void *message) {
    (void)into;
    (void)message;
}

const struct kernels signal_kernels = {push, pull, fold, accept, .combine = combine};
