/* One message of a channel, as plain bytes. */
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

#endif
