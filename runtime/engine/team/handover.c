#include "engine/team/handover.h"

/* A thread empties its own lanes when it first adds in a new round, so no other ever writes to them. */
struct source {
    uint64_t round;
    size_t count;
    struct lane *lanes; /* for each owner; NULL until it first adds */
    struct thread_gap gap;
};

struct handover {
    struct owners owners;
    size_t size;
    int threads;
    struct source *sources;
    struct thread_gap gap;
    uint64_t round;
    int filled_count;
    const struct lane *filled[]; /* the lanes of the sources that have added in this round */
};

struct handover *handover_new(const struct team *team, size_t message_size) {
    size_t threads = (size_t)team_size(team);
    struct handover *handover = memory_new(sizeof *handover + threads * sizeof(struct lane *), 1);
    *handover = (struct handover){team_stripes(team)->owners, message_size, team_size(team),
                                  NEW_ZEROED(struct source, threads), .round = 1};
    return handover;
}

void handover_free(struct handover *handover) {
    for (struct source *source = handover->sources; source < handover->sources + handover->threads;
         source++) {
        for (int owner = 0; source->lanes && owner < handover->threads; owner++) {
            memory_free(source->lanes[owner].slots);
            memory_free(source->lanes[owner].messages);
        }
        memory_free(source->lanes);
    }
    memory_free(handover->sources);
    memory_free(handover);
}

static __attribute__((noinline)) void begin_round(const struct handover *handover, struct source *source) {
    if (!source->lanes)
        source->lanes =
            memory_zeroed((size_t)handover->threads * sizeof *source->lanes + sizeof(struct thread_gap), 1);
    for (int owner = 0; owner < handover->threads; owner++)
        source->lanes[owner].count = 0;
    source->round = handover->round;
    source->count = 0;
}

ALWAYS_INLINE struct lane *lanes_for(const struct handover *handover, int thread, size_t count) {
    struct source *source = &handover->sources[thread];
    if (source->round != handover->round)
        begin_round(handover, source);
    source->count += count;
    return source->lanes;
}

static __attribute__((noinline)) void grow(struct lane *lane, size_t more, size_t size) {
    enum { LEAST_CAPACITY = 32 };
    lane->capacity = GREATER(2 * (lane->count + more), LEAST_CAPACITY);
    lane->slots = memory_resize(lane->slots, lane->capacity, sizeof *lane->slots);
    lane->messages = memory_resize(lane->messages, lane->capacity, size);
}

ALWAYS_INLINE char *add_to_lane(struct lane *lane, slot_t slot, size_t size) {
    size_t count = lane->count;
    if (UNLIKELY(count == lane->capacity))
        grow(lane, 1, size);
    lane->count = count + 1;
    lane->slots[count] = slot;
    return lane->messages + count * size;
}

ALWAYS_INLINE void route(struct lane *lanes, struct owners owners, const slot_t *slots, const char *messages,
                         const uint32_t *places, size_t count, size_t size) {
    for (size_t i = 0; i < count; i++)
        copy_struct(add_to_lane(&lanes[owner_of(owners, slots[i])], slots[i], size),
                    messages + (places ? places[i] : i) * size, size);
}

FOR_EACH_CPU static void route_any(const struct handover *handover, struct lane *lanes, const slot_t *slots,
                                   const char *messages, const uint32_t *places, size_t count) {
    if (places)
        route(lanes, handover->owners, slots, messages, places, count, handover->size);
    else if (handover->size == 0)
        route(lanes, handover->owners, slots, messages, NULL, count, 0);
    else if (handover->size == sizeof(uint32_t))
        route(lanes, handover->owners, slots, messages, NULL, count, sizeof(uint32_t));
    else if (handover->size == sizeof(uint64_t))
        route(lanes, handover->owners, slots, messages, NULL, count, sizeof(uint64_t));
    else
        route(lanes, handover->owners, slots, messages, NULL, count, handover->size);
}

void handover_add_picked(struct handover *handover, int thread, const slot_t *slots, const void *messages,
                         const uint32_t *places, size_t count) {
    if (count)
        route_any(handover, lanes_for(handover, thread, count), slots, messages, places, count);
}

void handover_add_own(struct handover *handover, int thread, const slot_t *slots, const void *messages,
                      size_t count) {
    if (!count)
        return;
    struct lane *lane = lanes_for(handover, thread, count) + thread;
    if (lane->capacity - lane->count < count)
        grow(lane, count, handover->size);
    memcpy(lane->slots + lane->count, slots, count * sizeof *slots);
    copy_item(lane->messages + lane->count * handover->size, messages, count * handover->size);
    lane->count += count;
}

void handover_add(struct handover *handover, int thread, const slot_t *slots, const void *messages,
                  size_t count) {
    if (handover->threads == 1)
        handover_add_own(handover, thread, slots, messages, count);
    else if (count)
        route_any(handover, lanes_for(handover, thread, count), slots, messages, NULL, count);
}

void *handover_add_one(struct handover *handover, int thread, slot_t slot) {
    return add_to_lane(&lanes_for(handover, thread, 1)[owner_of(handover->owners, slot)], slot,
                       handover->size);
}

size_t handover_count(struct handover *handover) {
    size_t count = 0;
    int filled = 0;
    for (struct source *source = handover->sources; source < handover->sources + handover->threads;
         source++) {
        if (source->round == handover->round) {
            count += source->count;
            handover->filled[filled++] = source->lanes;
        }
    }
    if (filled)
        handover->filled_count = filled;
    return count;
}

const struct lane *handover_lane(const struct handover *handover, int owner, int number) {
    return number < handover->filled_count ? &handover->filled[number][owner] : NULL;
}

void handover_clear(struct handover *handover) {
    if (!handover->filled_count)
        return;
    handover->round++;
    handover->filled_count = 0;
}
