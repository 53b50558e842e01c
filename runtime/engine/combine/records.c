#include "engine/combine/records.h"

#include "engine/combine/loops.h"

ALWAYS_INLINE void file_record(struct mailbox *mailbox, size_t place, slot_t slot, const void *message,
                               struct waker *waker, bool shared) {
    size_t *latest = (size_t *)mailbox->inbox + slot;
    copy_item(mailbox->records.data + place, message, mailbox->size);
    *record_link(mailbox, place) = shared ? SHARED_SWAP(latest, place + 1) : *latest;
    if (!shared)
        *latest = place + 1;
    note_arrival(mailbox->received, slot, waker, shared);
}

static void accept_record(struct mailbox *mailbox, slot_t slot, const void *message, struct waker *waker,
                          bool shared) {
    if (!is_closed(waker->flags, slot))
        file_record(mailbox, SHARED_ADD(&mailbox->records.size, mailbox->record_size), slot, message, waker,
                    shared);
}

static void push_records(struct mailbox *mailbox, const struct arcs *arcs, const struct span *spans,
                         size_t count, struct waker *waker, bool shared) {
    size_t most = 0;
    for (size_t i = 0; i < count; i++)
        most += (size_t)(spans[i].end - spans[i].begin);
    size_t place = SHARED_ADD(&mailbox->records.size, most * mailbox->record_size);
    struct message_room room;
    for (size_t i = 0; i < count; i++) {
        for (int64_t arc = spans[i].begin; arc < spans[i].end; arc++) {
            if (is_closed(waker->flags, arcs->targets[arc]))
                continue;
            file_record(mailbox, place, arcs->targets[arc],
                        message_along(mailbox, arcs, spans[i].sender, arc, room.bytes), waker, shared);
            place += mailbox->record_size;
        }
    }
}

const struct kernels record_kernels = {.push = push_records, .accept = accept_record};
