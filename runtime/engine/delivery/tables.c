#include "engine/delivery/tables.h"

#include "base/bytes.h"

struct mailbox *tables_use(struct channel *channel, int thread) {
    const struct mailbox *like = &channel->mailbox;
    struct mailbox *table = &channel->threads[thread].table;
    slot_t slots = channel->graph->slots;
    channel->threads[thread].has_tabled = true;
    if (table->received)
        return table;
    *table = (struct mailbox){like->size,
                              .received = NEW_ZEROED(uint8_t, slots),
                              .inbox = memory_new(slots, like->size),
                              .inbox_size = like->size,
                              .empty = like->empty,
                              .combiner = like->combiner,
                              .improving = like->improving};
    if (table->empty)
        mailbox_fill(table, 0, slots);
    return table;
}

ALWAYS_INLINE void forget_closed(uint8_t *restrict received, const uint8_t *restrict flags, size_t first,
                                 size_t last) {
    for (size_t slot = first; slot < last; slot++)
        received[slot] &= !(flags[slot] & VERTEX_CLOSED);
}

/* The table of an `improving` channel holds values that the vertices have heard, and so takes no worse. */
ALWAYS_INLINE void take_run(struct channel *channel, struct mailbox *table, struct waker *waker, slot_t first,
                            slot_t last, size_t size) {
    struct message_room messages;
    slot_t touched[BATCH], slots[BATCH + 1];
    size_t count = bytes_find(table->received, first, last, 1, true, touched), open = 0;
    if (!count)
        return;
    const uint8_t *flags = waker->flags;
    char *inbox = table->inbox;
    for (size_t i = 0; i < count; i++) {
        slot_t slot = slots[open] = touched[i];
        copy_struct(messages.bytes + open * size, inbox + slot * size, size);
        open += !is_closed(flags, slot);
    }
    channel->kernels->accept(&channel->mailbox, slots, messages.bytes, open, waker);
    memset(table->received + first, 0, last - first);
    for (size_t i = 0; size && table->empty && i < count; i++)
        copy_item(inbox + touched[i] * size,
                  table->improving ? channel->mailbox.inbox + touched[i] * size : table->empty, size);
}

FOR_EACH_CPU static void take_stripe(void *context, int thread, slot_t first, slot_t last) {
    struct channel *channel = context;
    struct waker *waker = schedule_waker(channel->schedule, thread);
    size_t size = channel->mailbox.size;
    slot_t step = (slot_t)LESSER(BATCH, sizeof(struct message_room) / GREATER(size, 1));
    for (struct channel_thread *from = channel->threads; from < channel->threads + team_size(channel->team);
         from++) {
        if (!from->has_tabled)
            continue;
        if (!from->table.empty)
            forget_closed(from->table.received, waker->flags, first, last);
        for (slot_t at = first, end; at < last; at = end) {
            end = LESSER(at + step, last);
            if (size == sizeof(uint64_t))
                take_run(channel, &from->table, waker, at, end, sizeof(uint64_t));
            else if (size == sizeof(uint32_t))
                take_run(channel, &from->table, waker, at, end, sizeof(uint32_t));
            else
                take_run(channel, &from->table, waker, at, end, size);
        }
    }
}

void tables_empty(struct channel *channel) {
    bool any = false;
    for (int thread = 0; thread < team_size(channel->team); thread++)
        any |= channel->threads[thread].has_tabled;
    if (any)
        team_run_stripes(channel->team, take_stripe, channel);
    for (int thread = 0; any && thread < team_size(channel->team); thread++)
        channel->threads[thread].has_tabled = false;
}
