/* Keeps every message, for a channel without a combiner. All go through the hand-over, and each owner then
 * sorts them by receiver. It has no pull. */
#ifndef ENGINE_COMBINE_RECORDS_H
#define ENGINE_COMBINE_RECORDS_H

#include "engine/combine/kernels.h"

/* They only push. */
const struct kernels *record_kernels(const bsp_channel *declared);

/* What one thread's vertices have received. All zero is nothing. */
struct records {
    struct buffer runs; /* for each receiver, a count and then its messages */
    struct slot_list receivers;
};

/* Once for each delivery: sorts the owner's lanes of these hand-overs into inboxes. It wakes nobody. */
void records_sort(struct records *records, const struct mailbox *mailbox, const uint8_t *flags,
                  struct handover *const *handovers, size_t handover_count, int owner);

/* The messages that were sorted into a vertex's inbox. It may reorder them. */
static inline char *records_of(const struct mailbox *mailbox, slot_t slot, size_t *count) {
    char *messages = mailbox->received[slot] & RECEIVED_RECORDS ? ((char **)mailbox->inbox)[slot] : NULL;
    *count = messages ? ((const size_t *)messages)[-1] : 0;
    return messages;
}

void records_free(struct records *records);

#endif
