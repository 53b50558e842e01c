/* The calls of bsprun.h that join groups and look at them. */
#include "engine/compute/trace.h"
#include "engine/compute/worker.h"

/* NULL, after saying why, if the call cannot be made. */
ALWAYS_INLINE struct groups_access *groups_for(struct worker *worker, uint32_t index, const char *call,
                                               int channel) {
    struct groups_access *groups =
        bsp_declared_(channel) && !worker->hook ? worker->channels[channel].groups : NULL;
    if (UNLIKELY(!groups))
        bsp_misuse_(&worker->caller.batch, index, call, channel);
    return groups;
}

void bsp_join_(bsp_batch_ *batch, uint32_t index, int channel, int64_t label, int64_t mass, bool waking) {
    struct worker *worker = worker_of(batch);
    const char *call = waking ? "bsp_move" : "bsp_join";
    struct groups_access *groups = groups_for(worker, index, call, channel);
    if (groups && !groups_join(groups, index, label, mass, waking))
        bsp_say_(batch, index, BSP_FAIL_, "%s: a group was joined on channel %d already in this turn", call,
                 channel);
    if (UNLIKELY(index == worker->traced))
        trace_join(worker, channel, label, mass);
}

bsp_group bsp_own_group_(bsp_batch_ *batch, uint32_t index, int channel) {
    const struct groups_access *groups = groups_for(worker_of(batch), index, "bsp_own_group", channel);
    struct group own = groups ? membership_group(&groups->tally.membership, index) : (struct group){0};
    return (bsp_group){own.label, own.members, own.mass, 0};
}

/* Once one vertex of a batch looks, most of the others will, and then weigh what they see against their
 * states. */
static __attribute__((noinline)) void fetch_for_batch(const bsp_batch_ *batch,
                                                      const struct groups_access *groups,
                                                      const struct groups_access *outer) {
    for (size_t i = 0; i < batch->count; i++)
        __builtin_prefetch((const char *)batch->states + batch->vertices[i] * batch->state_size);
    tally_fetch(&groups->tally, batch->vertices, batch->count, outer ? &outer->tally.membership : NULL);
}

bsp_found_groups_ bsp_near_groups_(bsp_batch_ *batch, uint32_t index, int channel, const int *within) {
    static const bsp_group none;
    struct worker *worker = worker_of(batch);
    const char *call = within ? "bsp_near_groups_within" : "bsp_near_groups";
    struct groups_access *groups = groups_for(worker, index, call, channel),
                         *outer = within ? groups_for(worker, index, call, *within) : NULL;
    if (UNLIKELY(!groups))
        return (bsp_found_groups_){&none, 0};
    if (UNLIKELY(!(worker->fetched_groups >> channel & 1)))
        fetch_for_batch(batch, groups, outer);
    worker->fetched_groups |= 1U << channel;
    return tally_row(&groups->tally, index, outer ? &outer->tally.membership : NULL);
}
