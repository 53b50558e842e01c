#include "engine/combine/pool.h"

#include "engine/combine/loops.h"

/* Threads may share the pool. */
static void accept_pooled(struct mailbox *mailbox, const slot_t *slots, const void *messages, size_t count,
                          struct waker *waker) {
    slot_t *next = waker_begin(waker, count);
    for (size_t i = 0; i < count; i++) {
        const char *message = (const char *)messages + i * mailbox->size;
        slot_t slot = slots[i];
        if (is_closed(waker->flags, slot))
            continue;
        if (mailbox->received[slot]) {
            mailbox_combine(mailbox, pooled_message(mailbox, slot), message);
            continue;
        }
        ((size_t *)mailbox->inbox)[slot] = SHARED_ADD(&mailbox->pool.size, mailbox->size);
        memcpy(pooled_message(mailbox, slot), message, mailbox->size);
        mailbox->received[slot] = 1;
        next = wake(waker->flags, slot, next);
    }
    waker_end(waker, next);
}

const struct kernels pool_kernels = {.accept = accept_pooled};
