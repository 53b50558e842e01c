/* The votes of a batch that has run. Its vertices mostly vote alike, and then nobody need look at each. */
#ifndef ENGINE_SCHEDULE_VOTES_H
#define ENGINE_SCHEDULE_VOTES_H

#include "engine/team/slot_list.h"

#include <bsprun.h>

struct votes {
    const slot_t *slots;
    const uint32_t *cast; /* for each of the slots, as bsprun.h has them */
    size_t count;
    bool consecutive;                      /* the slots are */
    uint32_t any, all;                     /* the bits of some vote, and of every vote */
    uint32_t staying, sleeping, deferring; /* how many do */
};

static inline bool vote_waits(uint32_t vote) {
    return (vote & BSP_VOTE_MASK_ & ~1U) == BSP_SLEEP_;
}

/* The bit of a vote that says that the vertex broadcast on that channel. */
static inline uint32_t vote_broadcast_bit(int channel) {
    return (uint32_t)BSP_SENT_ << channel;
}

ALWAYS_INLINE struct votes votes_of(const slot_t *slots, const uint32_t *cast, uint32_t count) {
    uint32_t any = 0, all = UINT32_MAX, staying = 0, sleeping = 0, deferring = 0, gaps = 0;
    for (uint32_t i = 0; i < count; i++) {
        any |= cast[i];
        all &= cast[i];
        staying += !(cast[i] & BSP_VOTE_MASK_);
        sleeping += (cast[i] & BSP_VOTE_MASK_) == BSP_SLEEP_;
        deferring += (cast[i] & BSP_VOTE_MASK_) == BSP_DEFER_;
        gaps |= slots[i] - slots[0] - i;
    }
    return (struct votes){slots, cast, count, !gaps, any, all, staying, sleeping, deferring};
}

#endif
