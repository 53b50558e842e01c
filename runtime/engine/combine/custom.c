#include "engine/combine/custom.h"

#include "engine/combine/loops.h"

/* While a thread combines into an inbox, the vertex's `received` byte is the lock. */
enum { LOCKED = 2 };

static void accept_custom(struct mailbox *mailbox, slot_t slot, const void *message, struct waker *waker,
                          bool shared) {
    if (is_closed(waker->flags, slot))
        return;
    uint8_t *received = &mailbox->received[slot], before = SHARED_LOAD(received);
    if (shared)
        while ((before = __atomic_exchange_n(received, LOCKED, __ATOMIC_ACQUIRE)) == LOCKED)
            continue;
    char *inbox = mailbox->inbox + slot * mailbox->size;
    struct message_room best;
    if (mailbox->improving) {
        copy_item(best.bytes, inbox, mailbox->size);
        mailbox->combine(inbox, message);
    } else if (before || mailbox->empty) {
        mailbox->combine(inbox, message);
    } else {
        copy_item(inbox, message, mailbox->size);
    }
    bool heard = !mailbox->improving || memcmp(best.bytes, inbox, mailbox->size) != 0;
    __atomic_store_n(received, before || heard, __ATOMIC_RELEASE);
    if (heard && !before)
        waker_wake(waker, slot);
}

static void push_custom(struct mailbox *mailbox, const struct arcs *arcs, const struct span *spans,
                        size_t count, struct waker *waker, bool shared) {
    struct message_room room;
    for (size_t i = 0; i < count; i++)
        for (int64_t arc = spans[i].begin; arc < spans[i].end; arc++)
            accept_custom(mailbox, arcs->targets[arc],
                          message_along(mailbox, arcs, spans[i].sender, arc, room.bytes), waker, shared);
}

static bool fold_custom(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin, int64_t end,
                        void *value) {
    struct message_room room;
    bool any = false;
    for (int64_t arc = begin; arc < end; arc++) {
        if (!mailbox->outbox.sent[arcs->targets[arc]])
            continue;
        const void *message = message_along(mailbox, arcs, arcs->targets[arc], arc, room.bytes);
        if (any)
            mailbox->combine(value, message);
        else
            copy_item(value, message, mailbox->size);
        any = true;
    }
    return any;
}

static void pull_custom(struct mailbox *mailbox, const struct row_parts *parts, slot_t first, slot_t last,
                        struct waker *waker) {
    struct message_room value;
    for (slot_t row = first; row < last; row++)
        if (!is_closed(waker->flags, row) &&
            fold_custom(mailbox, parts->arcs, parts->begins[row], parts->ends[row], value.bytes))
            accept_custom(mailbox, row, value.bytes, waker, false);
}

const struct kernels custom_kernels = {push_custom, pull_custom, fold_custom, .accept = accept_custom};
