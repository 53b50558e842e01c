/* The loops over arcs: one set for each kind of message and way of combining. */
#ifndef ENGINE_KERNELS_H
#define ENGINE_KERNELS_H

#include "base/cpu.h"
#include "engine/schedule/wake.h"
#include "exchange/mirrors.h"

#include <bsprun.h>

/* One channel's values. Where a combiner has an identity, the inbox holds that until a message comes.
 * Without a combiner, the inbox holds one plus the place of the vertex's latest record. */
struct mail {
    const struct kernels *kernels;
    size_t size;
    uint8_t *sent, *received;
    char *outbox, *inbox;
    combiner *combine;
    bsp_weighting weight;
    bool single; /* a weight acts on a float */
    bool improving;
    bool plain; /* in this pull, only an empty fold gives the identity */
    struct buffer records;
    size_t record_size;
};

/* A record is a message, and then the place of the one before, like the inbox's. */
static inline size_t *record_link(const struct mail *mail, size_t place) {
    return (size_t *)(mail->records.data + place + mail->record_size) - 1;
}

struct span {
    int64_t begin, end;
    slot_t sender;
};

/* Some of each row of `arcs`. */
struct row_parts {
    const struct arcs *arcs;
    const int64_t *begins, *ends;
};

/* `shared` says that other threads may be delivering to the same vertices. */
struct kernels {
    /* Hands each sender's value to the targets of its span. */
    void (*push)(struct mail *mail, const struct arcs *arcs, const struct span *spans, size_t count,
                 struct waker *waker, bool shared);

    /* Has each of these rows take the values of its targets. No other thread delivers to them. */
    void (*pull)(struct mail *mail, const struct row_parts *parts, slot_t first, slot_t last,
                 struct waker *waker);

    /* Combines the values of a span's targets; false if there are none. */
    bool (*fold)(const struct mail *mail, const struct arcs *arcs, int64_t begin, int64_t end, void *value);

    /* Hands one message to a vertex, unless that is closed. Room for a record has been reserved. */
    void (*accept)(struct mail *mail, slot_t slot, const void *message, struct waker *waker, bool shared);

    /* Optional, before a pull: gives the identity to the outboxes of those that sent nothing.
     * Returns whether the others are plain. */
    bool (*blank)(struct mail *mail, slot_t first, slot_t last);

    combiner *combine;
    const void *identity;
};

/* For the built-in combiners; NULL where the type has none such. Only some can weigh: see `weighs`. */
const struct kernels *kernels_for_number(bsp_type type, bsp_combiner how, bool weighted);

static inline bool kernels_weigh(bsp_combiner how, bsp_weighting weight) {
    return weight == (how == BSP_SUM ? BSP_MULTIPLY_WEIGHT : BSP_ADD_WEIGHT);
}

extern const struct kernels signal_kernels;

/* These two take any message and weight, and call `mail->combine`, or keep every message as a record. */
extern const struct kernels custom_kernels, record_kernels;

/* Copies a message, with an edge's weight applied. */
ALWAYS_INLINE void mail_weigh(const struct mail *mail, void *copy, const void *message, double weight) {
    bool adding = mail->weight == BSP_ADD_WEIGHT;
    copy_item(copy, message, mail->size);
    if (mail->weight && mail->single)
        *(float *)copy =
            adding ? *(const float *)message + (float)weight : *(const float *)message * (float)weight;
    else if (mail->weight)
        *(double *)copy = adding ? *(const double *)message + weight : *(const double *)message * weight;
}

/* For kernels: an open vertex has got a message. */
ALWAYS_INLINE void note_arrival(uint8_t *received, slot_t slot, struct waker *waker, bool shared) {
    if (SHARED_LOAD(&received[slot]) || (shared && SHARED_SWAP(&received[slot], 1)))
        return;
    if (!shared)
        received[slot] = 1;
    waker_wake(waker, slot);
}

/* A push lines up its arcs, asks which of them matter, and then works those. None of the three loops has a
 * branch that is hard to predict, and the cache misses of the second all overlap. */
enum { LINEUP = 256, COPIED_AT_ONCE = 4 };

struct lineup {
    slot_t targets[LINEUP + COPIED_AT_ONCE];
    uint8_t matters[LINEUP + COPIED_AT_ONCE];
    uint16_t chosen[LINEUP + COPIED_AT_ONCE];
};

/* Lists the places that matter, and returns how many. */
ALWAYS_INLINE size_t lineup_choose(struct lineup *lineup, size_t count) {
    size_t chosen = 0;
    memset(lineup->matters + count, 0, -count % COPIED_AT_ONCE);
    for (size_t i = 0; i < count; i += COPIED_AT_ONCE) {
        uint32_t four = LOAD(uint32_t, lineup->matters + i);
        for (size_t k = 0; k < COPIED_AT_ONCE; k++, four >>= 8) {
            lineup->chosen[chosen] = (uint16_t)(i + k);
            chosen += four & 1;
        }
    }
    return chosen;
}

/* The processor's own prefetching stops at each page, and lets arcs that are read once push values out. */
ALWAYS_INLINE void fetch_arcs_ahead(const struct arcs *arcs, int64_t arc, bool weighted) {
    enum { ARCS_AHEAD = 384 };
    __builtin_prefetch(arcs->targets + arc + ARCS_AHEAD, 0, 0);
    if (weighted)
        __builtin_prefetch(arcs->weights + arc + ARCS_AHEAD / 2, 0, 0);
}

ALWAYS_INLINE bool any_sent(const uint8_t *sent, const slot_t *targets, int64_t begin, int64_t end) {
    for (int64_t arc = begin; arc < end; arc++)
        if (sent[targets[arc]])
            return true;
    return false;
}

#endif
