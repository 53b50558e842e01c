#include "engine/combine/pool.h"

#include "engine/combine/loops.h"

/* Threads may share the pool, but not a vertex. */
static void accept_pooled(struct mailbox *mailbox, slot_t slot, const void *message, struct waker *waker,
                          bool shared) {
    (void)shared;
    if (is_closed(waker->flags, slot))
        return;
    if (mailbox->received[slot]) {
        mailbox->combine(pooled_message(mailbox, slot), message);
        return;
    }
    ((size_t *)mailbox->inbox)[slot] = SHARED_ADD(&mailbox->records.size, mailbox->size);
    memcpy(pooled_message(mailbox, slot), message, mailbox->size);
    note_arrival(mailbox->received, slot, waker, false);
}

const struct kernels pool_kernels = {.accept = accept_pooled};
