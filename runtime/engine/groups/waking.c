#include "engine/groups/waking.h"

#include "base/memory.h"

enum { MOVERS_PER_TASK = 256, HANDED_AT_ONCE = 512, ROWS_AHEAD = 8, TESTED_AT_ONCE = 4 };

/* Once the movers have one arc in so many, most rows that are pulled end early. */
enum { SHARE_FOR_A_PULL = 3 };

struct waking {
    const struct groups_needs *needs;
    struct membership membership;
    const slot_t *movers;
    uint8_t *has_moved; /* for each slot */
};

static void push_rows(void *context, int thread, size_t first, size_t last) {
    const struct waking *w = context;
    const struct arcs *arcs = w->needs->push_arcs;
    const struct membership membership = w->membership;
    slot_t owned = w->needs->graph->owned, woken[2 * HANDED_AT_ONCE];
    size_t count = 0;
    for (size_t i = first; i < last; i++) {
        __builtin_prefetch(&arcs->targets[arcs->offsets[w->movers[LESSER(i + ROWS_AHEAD, last - 1)]]]);
        slot_t mover = w->movers[i];
        int64_t end = mover < owned ? arcs_local_ends(arcs)[mover] : arcs->offsets[mover + 1];
        for (int64_t arc = arcs->offsets[mover]; arc < end;) {
            for (int64_t stop = LESSER(arc + HANDED_AT_ONCE, end); arc < stop; arc++)
                count += !membership_is_shared(&membership, mover, woken[count] = arcs->targets[arc]);
            if (count >= HANDED_AT_ONCE) {
                handover_add(w->needs->handover, thread, woken, woken, count);
                count = 0;
            }
        }
    }
    handover_add(w->needs->handover, thread, woken, woken, count);
}

static void pull_rows(void *context, int thread, slot_t first, slot_t last) {
    (void)thread;
    const struct waking w = *(const struct waking *)context;
    const struct arcs arcs = *w.needs->pull_arcs;
    uint8_t *flags = schedule_flags(w.needs->schedule), *received = w.needs->received;
    for (slot_t row = first; row < last; row++) {
        bool found = false;
        int64_t end = is_closed(flags, row) ? 0 : arcs.offsets[row + 1];
        for (int64_t arc = arcs.offsets[row]; arc < end && !found;)
            for (int64_t stop = LESSER(arc + TESTED_AT_ONCE, end); arc < stop; arc++)
                found |= w.has_moved[arcs.targets[arc]] &
                         !membership_is_shared(&w.membership, row, arcs.targets[arc]);
        received[row] = found;
    }
    wake_unlisted(flags, received, first, last);
}

bool wake_near_movers(const struct groups_needs *needs, const struct membership *membership,
                      struct slot_list movers) {
    struct waking w = {needs, *membership, movers.slots, NULL};
    int64_t arcs = 0;
    for (size_t i = 0; i < movers.count; i++)
        arcs += arcs_degree(needs->push_arcs, movers.slots[i]);
    if (arcs * SHARE_FOR_A_PULL <= needs->push_arcs->offsets[needs->graph->slots] + needs->graph->owned) {
        team_run(needs->team,
                 &(struct task){push_rows, &w, movers.count, MOVERS_PER_TASK, team_pays(needs->team, arcs)});
        return false;
    }
    w.has_moved = NEW_ZEROED(uint8_t, needs->graph->slots);
    for (size_t i = 0; i < movers.count; i++)
        w.has_moved[movers.slots[i]] = true;
    team_run_stripes(needs->team, pull_rows, &w);
    schedule_expect_unlisted(needs->schedule);
    memory_free(w.has_moved);
    return true;
}
