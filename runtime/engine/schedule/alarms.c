#include "engine/schedule/alarms.h"

#include "base/memory.h"

typedef struct bucket *entry;

static struct bucket *open_bucket(struct alarms *alarms, int64_t key) {
    alarms->bytes += alarms->spare ? 0 : sizeof(struct bucket);
    struct bucket *bucket = alarms->spare ? alarms->spare : NEW_ZEROED(struct bucket, 1);
    alarms->spare = bucket->next_spare;
    bucket->key = key;
    size_t at = BUFFER_COUNT(&alarms->heap, entry);
    BUFFER_PUSH(&alarms->heap, entry, bucket);
    entry *heap = BUFFER_ITEMS(&alarms->heap, entry);
    for (; at && heap[(at - 1) / 2]->key > key; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    return alarms->open[(uint64_t)key % OPEN_BUCKETS] = heap[at] = bucket;
}

struct bucket *alarms_make_room(struct alarms *alarms, int64_t key) {
    struct bucket *bucket = alarms->open[(uint64_t)key % OPEN_BUCKETS];
    if (!bucket || bucket->key != key)
        bucket = open_bucket(alarms, key);
    alarms->bytes -= bucket->slots.capacity;
    buffer_reserve(&bucket->slots, sizeof(slot_t));
    alarms->bytes += bucket->slots.capacity;
    return bucket;
}

static struct bucket *first_bucket(const struct alarms *alarms) {
    return alarms->heap.size ? BUFFER_ITEMS(&alarms->heap, entry)[0] : NULL;
}

static void drop_first(struct alarms *alarms) {
    entry *heap = BUFFER_ITEMS(&alarms->heap, entry), first = heap[0];
    alarms->heap.size -= sizeof(entry);
    size_t count = BUFFER_COUNT(&alarms->heap, entry), at = 0;
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heap[child + 1]->key < heap[child]->key;
        if (heap[child]->key >= heap[count]->key)
            break;
        heap[at] = heap[child];
    }
    heap[at] = heap[count];
    if (alarms->open[(uint64_t)first->key % OPEN_BUCKETS] == first)
        alarms->open[(uint64_t)first->key % OPEN_BUCKETS] = NULL;
    first->slots.size = 0;
    first->next_spare = alarms->spare;
    alarms->spare = first;
}

static bool still_waits(const struct alarms *alarms, slot_t slot, int64_t key) {
    return (alarms->flags[slot] & BSP_VOTE_MASK_) == alarms->vote && alarms->keys[slot] == key;
}

bool alarms_next(struct alarms *alarms, int64_t *key) {
    for (struct bucket *bucket; (bucket = first_bucket(alarms)); drop_first(alarms)) {
        for (struct buffer *slots = &bucket->slots; slots->size; slots->size -= sizeof(slot_t)) {
            *key = bucket->key;
            if (still_waits(alarms, BUFFER_ITEMS(slots, slot_t)[BUFFER_COUNT(slots, slot_t) - 1], *key))
                return true;
        }
    }
    return false;
}

void alarms_ring(struct alarms *alarms, int64_t key, struct slot_list *awake) {
    for (struct bucket *bucket; (bucket = first_bucket(alarms)) && bucket->key <= key; drop_first(alarms)) {
        for (size_t i = 0; i < BUFFER_COUNT(&bucket->slots, slot_t); i++) {
            slot_t slot = BUFFER_ITEMS(&bucket->slots, slot_t)[i];
            if (still_waits(alarms, slot, bucket->key)) {
                alarms->flags[slot] &= BSP_DEAF_;
                awake->slots[awake->count++] = slot;
            }
        }
    }
}

void alarms_free(struct alarms *alarms) {
    while (first_bucket(alarms))
        drop_first(alarms);
    for (struct bucket *bucket; (bucket = alarms->spare); memory_free(bucket)) {
        alarms->spare = bucket->next_spare;
        buffer_free(&bucket->slots);
    }
    buffer_free(&alarms->heap);
    alarms->bytes = 0;
}
