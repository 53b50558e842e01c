#include "engine/combine/signals.h"

#include "engine/combine/loops.h"

static void work_group(struct mailbox *mailbox, struct arc_group *group, size_t count, struct waker *waker,
                       bool shared) {
    const uint8_t *flags = waker->flags;
    uint8_t *received = mailbox->received;
    for (size_t i = 0; i < count; i++)
        group->matters[i] = !((SHARED_LOAD(&flags[group->targets[i]]) & VERTEX_CLOSED) |
                              SHARED_LOAD(&received[group->targets[i]]));

    for (size_t i = 0, chosen = arc_group_choose(group, count); i < chosen; i++)
        note_arrival(received, group->targets[group->chosen[i]], waker, shared);
}

static void push(struct mailbox *mailbox, const struct arcs *arcs, const struct span *spans, size_t count,
                 struct waker *waker, bool shared) {
    const slot_t *targets = arcs->targets;
    struct arc_group group;
    size_t grouped = 0;
    for (size_t i = 0; i < count; i++) {
        for (int64_t arc = spans[i].begin, end = spans[i].end; arc < end; arc += COPIED_AT_ONCE) {
            memcpy(group.targets + grouped, targets + arc, COPIED_AT_ONCE * sizeof *targets);
            grouped += (size_t)LESSER(end - arc, COPIED_AT_ONCE);
            if (UNLIKELY(grouped >= ARC_GROUP)) {
                work_group(mailbox, &group, grouped, waker, shared);
                grouped = 0;
            }
        }
    }
    work_group(mailbox, &group, grouped, waker, shared);
}

/* Most rows are settled by their first arc, which leads to their greatest hub. The others' arcs are fetched
 * together, so that the misses overlap. */
static void pull_some(struct mailbox *mailbox, const struct row_parts *parts, slot_t first, size_t count,
                      struct waker *waker) {
    const slot_t *targets = parts->arcs->targets, *firsts = parts->arcs->firsts;
    const int64_t *begins = parts->begins + first, *ends = parts->ends + first;
    const uint8_t *sent = mailbox->outbox.sent;
    uint8_t *restrict flags = waker->flags + first, *restrict received = mailbox->received + first,
                      open[ARC_GROUP], any = 0;
    for (size_t i = 0; i < count; i++)
        any |= open[i] = !((flags[i] & VERTEX_CLOSED) | received[i]);
    if (!any)
        return;
    uint8_t heard[ARC_GROUP] = {0};
    for (size_t i = 0; firsts && i < count; i++)
        heard[i] = sent[firsts[first + i]];
    struct arc_group group;
    for (size_t i = 0; i < count; i++)
        group.matters[i] = open[i] & !heard[i];
    size_t doubtful = arc_group_choose(&group, count);
    for (size_t k = 0; k < doubtful; k++)
        __builtin_prefetch(&targets[begins[group.chosen[k]]]);
    for (size_t k = 0; k < doubtful; k++)
        heard[group.chosen[k]] = any_sent(sent, targets, begins[group.chosen[k]], ends[group.chosen[k]]);

    uint8_t wakes = waker->wakes;
    for (size_t i = 0; i < count; i++) {
        uint8_t fresh = heard[i] & open[i];
        group.matters[i] = fresh & (!wakes | (flags[i] != BSP_STAY_));
        received[i] |= fresh;
        flags[i] = fresh & wakes ? BSP_STAY_ : flags[i];
    }
    size_t listed = arc_group_choose(&group, count);
    for (size_t k = 0; k < listed; k++)
        group.targets[k] = first + group.chosen[k];
    slot_list_add(waker->list, group.targets, listed);
}

static void pull(struct mailbox *mailbox, const struct row_parts *parts, slot_t first, slot_t last,
                 struct waker *waker) {
    for (; first < last; first += ARC_GROUP)
        pull_some(mailbox, parts, first, LESSER(ARC_GROUP, last - first), waker);
}

static bool fold(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin, int64_t end,
                 void *value) {
    (void)value;
    return any_sent(mailbox->outbox.sent, arcs->targets, begin, end);
}

static void accept(struct mailbox *mailbox, slot_t slot, const void *message, struct waker *waker,
                   bool shared) {
    (void)message;
    if (!is_closed(waker->flags, slot))
        note_arrival(mailbox->received, slot, waker, shared);
}

static void combine(void *into, const void *message) {
    (void)into;
    (void)message;
}

const struct kernels signal_kernels = {push, pull, fold, accept, .combine = combine};
