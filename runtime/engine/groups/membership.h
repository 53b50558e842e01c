/* Which group each slot of one channel is in. Where groups have totals, a slot holds its group's number in
 * the table. Otherwise there is no table, and it holds the label itself. Either is its key. */
#ifndef ENGINE_GROUPS_MEMBERSHIP_H
#define ENGINE_GROUPS_MEMBERSHIP_H

#include "base/cpu.h"
#include "engine/groups/group_table.h"

struct membership {
    const struct group_table *table; /* or NULL */
    uint32_t *numbers;
    int64_t *labels;
};

/* A loop that is given `tabled` as a constant need not test it. */
ALWAYS_INLINE int64_t membership_key(const struct membership *membership, slot_t slot, bool tabled) {
    return tabled ? membership->numbers[slot] : membership->labels[slot];
}

ALWAYS_INLINE bool membership_is_shared(const struct membership *membership, slot_t one, slot_t other) {
    return membership_key(membership, one, membership->table) ==
           membership_key(membership, other, membership->table);
}

static inline struct group membership_group(const struct membership *membership, slot_t slot) {
    return membership->table ? membership->table->groups[membership->numbers[slot]]
                             : (struct group){membership->labels[slot], 0, 0};
}

#endif
