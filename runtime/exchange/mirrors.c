/* A link's message ends in a byte that gives its form: all its values; some values and then a bitmap of
 * which; or pairs of a position and a value. */
#include "exchange/mirrors.h"

#include "base/cpu.h"
#include "base/memory.h"

enum form { FORM_ALL, FORM_BITMAP, FORM_PAIRS };

/* A position costs as much as 32 bits of a bitmap, and looking up a slot's forks as walking four places. */
enum { SPARSE_SHARE = 32, PLACES_PER_FORK = 4, LEAST_FOR_THREADS = 1 << 15 };

#define FETCHED_AHEAD ((size_t)8)

static void put_pair(struct buffer *out, uint32_t position, const struct parcel *parcel, slot_t slot) {
    char *at = buffer_extend(out, sizeof position + parcel->size);
    memcpy(at, &position, sizeof position);
    copy_item(at + sizeof position, parcel->values + slot * parcel->size, parcel->size);
}

/* Returns the number of bits that are set. */
ALWAYS_INLINE size_t fill_bitmap(const struct link *link, const uint8_t *present, uint64_t *words) {
    const slot_t *slots = link->slots;
    size_t count = 0;
    for (size_t first = 0; first < link->count; first += 64, slots += 64) {
        uint64_t word = 0;
        for (size_t i = LESSER(64, link->count - first); i--;)
            word = 2 * word + present[slots[i]];
        *words++ = word;
        count += (size_t)__builtin_popcountll(word);
    }
    return count;
}

ALWAYS_INLINE char *put_values(char *at, const struct link *link, const uint64_t *words, const char *values,
                               size_t size, bool with_positions) {
    for (size_t first = 0; first < link->count; first += 64) {
        for (uint64_t word = *words++; word; word &= word - 1, at += size) {
            uint32_t position = (uint32_t)first + (uint32_t)__builtin_ctzll(word);
            if (with_positions)
                at = mempcpy(at, &position, sizeof position);
            copy_item(at, values + link->slots[position] * size, size);
        }
    }
    return at;
}

ALWAYS_INLINE char *put_all(char *at, const struct link *link, const char *values, size_t size) {
    for (const slot_t *slot = link->slots, *end = slot + link->count; size && slot < end; slot++, at += size)
        copy_item(at, values + *slot * size, size);
    return at;
}

/* Returns the number of values. If the parcel is `full`, all the link's slots are known to have one. */
FOR_EACH_CPU static size_t pack_link(const struct link *link, const struct parcel *parcel, bool full,
                                     struct buffer *out) {
    size_t size = parcel->size, length = link->count;
    uint64_t *words = NEW(uint64_t, length / 64 + 1);
    size_t count = full ? length : fill_bitmap(link, parcel->present, words);
    enum form form = count == length ? FORM_ALL : count * SPARSE_SHARE > length ? FORM_BITMAP : FORM_PAIRS;
    char *at = buffer_reserve(out, count * (size + (form == FORM_PAIRS) * sizeof(uint32_t)) + length / 8 + 2);
    if (form == FORM_PAIRS)
        at = put_values(at, link, words, parcel->values, size, true);
    else if (form == FORM_ALL)
        at = size == sizeof(uint64_t) ? put_all(at, link, parcel->values, sizeof(uint64_t))
                                      : put_all(at, link, parcel->values, size);
    else if (size == sizeof(uint64_t))
        at = put_values(at, link, words, parcel->values, sizeof(uint64_t), false);
    else if (size)
        at = put_values(at, link, words, parcel->values, size, false);
    if (form == FORM_BITMAP)
        at = mempcpy(at, words, (length + 7) / 8);
    if (count)
        *at++ = (char)form;
    out->size = (size_t)(at - out->data);
    memory_free(words);
    return count;
}

static void pack_links(const struct link *links, size_t count, const struct parcel *parcel, bool full,
                       struct transfer *transfer) {
    size_t messages = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : messages) if (count > 1 && links[0].count > LEAST_FOR_THREADS)
    for (size_t i = 0; i < count; i++)
        messages += pack_link(&links[i], parcel, full, &transfer->out[links[i].rank]);
    transfer->traffic->messages += (int64_t)messages;
}

/* Few values are packed by their own forks, at no cost for the length of the links. */
static void pack_hop(const struct hop *hop, const struct parcel *parcel, struct transfer *transfer) {
    if (!hop->forks || parcel->count * SPARSE_SHARE > hop->forked ||
        parcel->count * PLACES_PER_FORK > hop->fork_starts[hop->forked]) {
        pack_links(hop->to, hop->to_count, parcel, hop->forks && parcel->count == hop->forked, transfer);
        return;
    }
    for (size_t i = 0; i < parcel->count; i++) {
        slot_t slot = parcel->slots[i];
        __builtin_prefetch(
            &hop->fork_starts[parcel->slots[LESSER(i + 2 * FETCHED_AHEAD, parcel->count - 1)]]);
        __builtin_prefetch(
            &hop->forks[hop->fork_starts[parcel->slots[LESSER(i + FETCHED_AHEAD, parcel->count - 1)]]]);
        for (size_t at = hop->fork_starts[slot]; at < hop->fork_starts[slot + 1]; at++) {
            put_pair(&transfer->out[hop->to[hop->forks[at].link].rank], hop->forks[at].position, parcel,
                     slot);
            transfer->traffic->messages++;
        }
    }
    for (size_t link = 0; link < hop->to_count; link++)
        if (transfer->out[hop->to[link].rank].size)
            BUFFER_PUSH(&transfer->out[hop->to[link].rank], uint8_t, FORM_PAIRS);
}

static inline void combine_unaligned(const struct combiner *combine, void *into, const void *message,
                                     size_t size) {
    struct message_room aligned;
    copy_item(aligned.bytes, message, size);
    combiner_apply(combine, into, aligned.bytes, size);
}

ALWAYS_INLINE void take(struct parcel *parcel, slot_t slot, const char *value,
                        const struct combiner *combine) {
    if (combine && parcel->present[slot]) {
        combine_unaligned(combine, parcel->values + slot * parcel->size, value, parcel->size);
        return;
    }
    copy_item(parcel->values + slot * parcel->size, value, parcel->size);
    parcel->present[slot] = 1;
    if (parcel->slots)
        parcel->slots[parcel->count++] = slot;
}

ALWAYS_INLINE void unpack_link(struct link link, const struct buffer *in, struct parcel *into, size_t size,
                               const struct combiner *combine) {
    struct parcel parcel = *into;
    parcel.size = size;
    const char *at = in->data, *end = in->data + in->size - 1;
    if (*end == FORM_ALL) {
        for (size_t i = 0; i < link.count; i++, at += parcel.size)
            take(&parcel, link.slots[i], at, combine);
    } else if (*end == FORM_PAIRS) {
        for (; at < end; at += sizeof(uint32_t) + parcel.size)
            take(&parcel, link.slots[LOAD(uint32_t, at)], at + sizeof(uint32_t), combine);
    } else {
        const char *bitmap = end - (link.count + 7) / 8;
        for (size_t first = 0; first < link.count; first += 64, bitmap += sizeof(uint64_t)) {
            uint64_t word = 0;
            if (link.count - first >= 64)
                word = LOAD(uint64_t, bitmap);
            else
                memcpy(&word, bitmap, (size_t)(end - bitmap));
            for (; word; word &= word - 1, at += parcel.size)
                take(&parcel, link.slots[first + (size_t)__builtin_ctzll(word)], at, combine);
        }
    }
    into->count = parcel.count;
}

static void unpack_links(const struct link *links, size_t count, struct parcel *parcel,
                         const struct combiner *combine, const struct transfer *transfer) {
    for (size_t i = 0; i < count; i++) {
        const struct buffer *in = &transfer->in[links[i].rank];
        if (!in->size)
            continue;
        if (!combine && !parcel->size)
            unpack_link(links[i], in, parcel, 0, NULL);
        else if (!combine && parcel->size == sizeof(uint64_t))
            unpack_link(links[i], in, parcel, sizeof(uint64_t), NULL);
        else
            unpack_link(links[i], in, parcel, parcel->size, combine);
    }
}

/* Every link carries a message, if only an empty one, so each rank knows when it has all. */
static void begin_links(const struct link *links, size_t count, size_t senders, struct transfer *transfer) {
    for (size_t i = 0; i < count; i++)
        if (!transfer->out[links[i].rank].size)
            BUFFER_PUSH(&transfer->out[links[i].rank], uint8_t, FORM_PAIRS);
    transfer_begin_expecting(transfer, senders);
}

static void begin_hop(const struct hop *hop, const struct parcel *parcel, struct transfer *transfer) {
    pack_hop(hop, parcel, transfer);
    begin_links(hop->to, hop->to_count, hop->from_count, transfer);
}

void mirrors_pack(const struct mirrors *mirrors, const struct parcel *parcel, struct transfer *transfer) {
    pack_hop(&mirrors->hops[0], parcel, transfer);
}

void mirrors_unpack(const struct mirrors *mirrors, struct parcel *parcel, struct transfer *transfer) {
    for (const struct hop *hop = mirrors->hops; hop < mirrors->hops + mirrors->hop_count; hop++) {
        if (hop > mirrors->hops) {
            begin_hop(hop, parcel, transfer);
            transfer_finish(transfer);
        }
        unpack_links(hop->from, hop->from_count, parcel, NULL, transfer);
    }
}

size_t mirrors_most_bytes(const struct mirrors *mirrors, size_t count, size_t size) {
    const struct hop *hop = &mirrors->hops[0];
    return LESSER(count * hop->to_count, hop->fork_starts[hop->forked]) * (size + sizeof(uint32_t) + 1);
}

void mirrors_spread_begin(const struct mirrors *mirrors, struct parcel *parcel, struct transfer *transfer) {
    begin_hop(&mirrors->hops[0], parcel, transfer);
}

void mirrors_spread_finish(const struct mirrors *mirrors, struct parcel *parcel, struct transfer *transfer) {
    transfer_finish(transfer);
    mirrors_unpack(mirrors, parcel, transfer);
}

static void finish_gathering(const struct hop *hop, struct parcel *parcel, const struct combiner *combine,
                             struct transfer *transfer) {
    transfer_finish(transfer);
    unpack_links(hop->to, hop->to_count, parcel, combine, transfer);
}

void mirrors_gather_begin(const struct mirrors *mirrors, struct parcel *parcel,
                          const struct combiner *combine, struct transfer *transfer) {
    for (int i = mirrors->hop_count - 1; i >= 0; i--) {
        const struct hop *hop = &mirrors->hops[i];
        pack_links(hop->from, hop->from_count, parcel, false, transfer);
        begin_links(hop->from, hop->from_count, hop->to_count, transfer);
        if (i)
            finish_gathering(hop, parcel, combine, transfer);
    }
}

void mirrors_gather_finish(const struct mirrors *mirrors, struct parcel *parcel,
                           const struct combiner *combine, struct transfer *transfer) {
    finish_gathering(&mirrors->hops[0], parcel, combine, transfer);
}
