/* What a channel's declaration means for its messages. */
#ifndef PROGRAM_MESSAGE_H
#define PROGRAM_MESSAGE_H

#include <bsprun.h>

#include <stdalign.h>

enum { MOST_STRUCT_BYTES = 16384, MOST_VECTOR_BYTES = 65536 };

/* Room for any one message. */
struct message_room {
    alignas(max_align_t) char bytes[MOST_VECTOR_BYTES];
};

/* It has one of the two functions, or none where messages are not combined. */
struct combiner {
    void (*of_one_size)(void *into, const void *message);
    void (*of_any_size)(void *into, const void *message, size_t size);
};

static inline bool combiner_exists(struct combiner combiner) {
    return combiner.of_one_size || combiner.of_any_size;
}

static inline void combiner_apply(const struct combiner *combiner, void *into, const void *message,
                                  size_t size) {
    if (combiner->of_one_size)
        combiner->of_one_size(into, message);
    else
        combiner->of_any_size(into, message, size); // NOLINT(clang-analyzer-core.CallAndMessage): it exists
}

static inline bool type_is_vector(bsp_type type) {
    return type == BSP_FLOATS || type == BSP_REALS;
}

static inline bsp_type item_type_of(bsp_type vector) {
    return vector == BSP_FLOATS ? BSP_FLOAT : BSP_REAL;
}

/* The bytes of a number, a vertex or a truth value. */
static inline size_t type_size(bsp_type type) {
    return type == BSP_BOOL                         ? sizeof(bool)
           : type == BSP_INT32 || type == BSP_FLOAT ? sizeof(int32_t)
                                                    : sizeof(int64_t);
}

/* The bytes of one message on a channel. A list's message is its bsp_list. A vector's are in `size`, once the
 * plugin has settled. */
size_t message_size(const bsp_channel *declared);

/* What combining no numbers at all gives: 0, or for BSP_MIN and BSP_MAX the type's far end. */
bsp_number number_identity(bsp_type type, bsp_combiner how);

enum channel_kind {
    CHANNEL_SIGNAL,
    CHANNEL_COMBINED,
    CHANNEL_INBOX, /* without a combiner */
    CHANNEL_LOOKUP,
    CHANNEL_LISTS, /* of items, or of neighbours */
    CHANNEL_GROUPS,
    CHANNEL_DRAWS
};

enum channel_kind channel_kind_of(const bsp_channel *declared);

/* Whether its messages are broadcasts and sends of one size. */
static inline bool channel_is_plain(enum channel_kind kind) {
    return kind == CHANNEL_SIGNAL || kind == CHANNEL_COMBINED || kind == CHANNEL_INBOX;
}

static inline bool channel_keeps_every_message(const bsp_channel *declared) {
    enum channel_kind kind = channel_kind_of(declared);
    return kind == CHANNEL_INBOX || kind == CHANNEL_LISTS;
}

#endif
