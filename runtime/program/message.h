/* What a channel's declaration means for its messages. */
#ifndef PROGRAM_MESSAGE_H
#define PROGRAM_MESSAGE_H

#include <bsprun.h>

#include <stdalign.h>

enum { MOST_MESSAGE_BYTES = 16384 };

/* Room for any one message. */
struct message_room {
    alignas(max_align_t) char bytes[MOST_MESSAGE_BYTES];
};

typedef void combiner(void *into, const void *message);

/* The bytes of one message on a channel. A list's message is its bsp_list. */
size_t message_size(const bsp_channel *declared);

/* What combining no numbers at all gives: 0, or for BSP_MIN and BSP_MAX the type's far end. */
bsp_number number_identity(bsp_type type, bsp_combiner how);

enum channel_kind {
    CHANNEL_SIGNAL,
    CHANNEL_COMBINED,
    CHANNEL_INBOX, /* without a combiner */
    CHANNEL_LOOKUP,
    CHANNEL_LISTS /* of items, or of neighbours */
};

enum channel_kind channel_kind_of(const bsp_channel *declared);

static inline bool channel_keeps_every_message(const bsp_channel *declared) {
    enum channel_kind kind = channel_kind_of(declared);
    return kind == CHANNEL_INBOX || kind == CHANNEL_LISTS;
}

#endif
