#include "engine/schedule/alarms.h"

#include "base/numbers.h"

enum { FIRST_BITS = 6, FIRST_ROOM = 3, ENTRIES_FETCHED_AHEAD = 16 };

ALWAYS_INLINE size_t home_of(int64_t key, int bits) {
    return ((uint64_t)key ^ (uint64_t)key >> 32) * 0x9e3779b97f4a7c15U >> (64 - bits);
}

/* The key's bucket, or the vacant place for it. */
ALWAYS_INLINE struct bucket *find(struct bucket *table, int bits, int64_t key) {
    size_t at = home_of(key, bits);
    while (table[at].key != key && table[at].waiting.capacity)
        at = (at + 1) & (((size_t)1 << bits) - 1);
    return &table[at];
}

static void grow_table(struct alarms *alarms) {
    int bits = GREATER(alarms->bits + 1, FIRST_BITS);
    struct bucket *table = NEW_ZEROED(struct bucket, (size_t)1 << bits);
    for (size_t at = 0; alarms->table && at < (size_t)1 << alarms->bits; at++)
        if (alarms->table[at].waiting.capacity)
            *find(table, bits, alarms->table[at].key) = alarms->table[at];
    memory_free(alarms->table);
    alarms->table = table;
    alarms->bits = bits;
}

static struct bucket *open_bucket(struct alarms *alarms, int64_t key) {
    size_t at = BUFFER_COUNT(&alarms->heap, int64_t);
    if (4 * at >= (size_t)1 << alarms->bits)
        grow_table(alarms);
    BUFFER_PUSH(&alarms->heap, int64_t, key);
    int64_t *heap = BUFFER_ITEMS(&alarms->heap, int64_t);
    for (; at && heap[(at - 1) / 2] > key; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = key;
    struct bucket *bucket = find(alarms->table, alarms->bits, key);
    bucket->key = key;
    if (alarms->spares.size) {
        alarms->spares.size -= sizeof(struct slot_list);
        bucket->waiting = LOAD(struct slot_list, alarms->spares.data + alarms->spares.size);
    } else {
        alarms->bytes += 4 * sizeof *bucket;
    }
    return bucket;
}

static __attribute__((noinline)) struct bucket *make_room(struct alarms *alarms, struct bucket *bucket,
                                                          int64_t key) {
    if (!bucket->waiting.capacity)
        bucket = open_bucket(alarms, key);
    size_t before = bucket->waiting.capacity;
    slot_list_reserve(&bucket->waiting, before ? 1 : FIRST_ROOM);
    alarms->bytes += (bucket->waiting.capacity - before) * sizeof(slot_t);
    return bucket;
}

FOR_EACH_CPU static void add_all(struct alarms *alarms, const slot_t *slots, size_t count) {
    const int64_t *keys = alarms->keys;
    for (size_t i = 0; i < count; i++) {
        int64_t key = keys[slots[i]];
        struct bucket *bucket = find(alarms->table, alarms->bits, key);
        if (UNLIKELY(bucket->waiting.count == bucket->waiting.capacity))
            bucket = make_room(alarms, bucket, key);
        bucket->waiting.slots[bucket->waiting.count++] = slots[i];
    }
}

void alarms_add(struct alarms *alarms, const slot_t *slots, size_t count) {
    if (count && !alarms->table)
        grow_table(alarms);
    add_all(alarms, slots, count);
}

static struct bucket *first_bucket(const struct alarms *alarms) {
    return alarms->heap.size ? find(alarms->table, alarms->bits, LOAD(int64_t, alarms->heap.data)) : NULL;
}

/* Those that had to pass over the place move up. */
static void vacate(struct alarms *alarms, size_t hole) {
    struct bucket *table = alarms->table;
    size_t mask = ((size_t)1 << alarms->bits) - 1;
    for (size_t at = (hole + 1) & mask; table[at].waiting.capacity; at = (at + 1) & mask) {
        if (((at - home_of(table[at].key, alarms->bits)) & mask) >= ((at - hole) & mask)) {
            table[hole] = table[at];
            hole = at;
        }
    }
    table[hole] = (struct bucket){0};
}

static void drop_first(struct alarms *alarms, struct bucket *first) {
    first->waiting.count = 0;
    BUFFER_PUSH(&alarms->spares, struct slot_list, first->waiting);
    vacate(alarms, (size_t)(first - alarms->table));
    int64_t *heap = BUFFER_ITEMS(&alarms->heap, int64_t);
    alarms->heap.size -= sizeof *heap;
    size_t count = BUFFER_COUNT(&alarms->heap, int64_t), at = 0;
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heap[child + 1] < heap[child];
        if (heap[child] >= heap[count])
            break;
        heap[at] = heap[child];
    }
    heap[at] = heap[count];
}

bool alarms_next(struct alarms *alarms, int64_t *key) {
    for (struct bucket *bucket; (bucket = first_bucket(alarms)); drop_first(alarms, bucket)) {
        for (struct slot_list *waiting = &bucket->waiting; waiting->count; waiting->count--) {
            slot_t slot = waiting->slots[waiting->count - 1];
            *key = bucket->key;
            if ((alarms->flags[slot] & BSP_VOTE_MASK_) == alarms->vote && alarms->keys[slot] == *key)
                return true;
        }
    }
    return false;
}

size_t alarms_count_due(const struct alarms *alarms, int64_t key, size_t enough) {
    const int64_t *heap = BUFFER_ITEMS(&alarms->heap, int64_t);
    size_t due = 0, unseen[2 * 64] = {0};
    for (size_t depth = 1; depth && due < enough;) {
        size_t at = unseen[--depth];
        if (at >= BUFFER_COUNT(&alarms->heap, int64_t) || heap[at] > key)
            continue;
        due += find(alarms->table, alarms->bits, heap[at])->waiting.count;
        unseen[depth++] = 2 * at + 1;
        unseen[depth++] = 2 * at + 2;
    }
    return due;
}

/* The flags rule out most of the entries that are stale, and their keys need not be fetched. */
static void ring_bucket(const struct alarms *alarms, struct bucket bucket, struct slot_list *awake) {
    uint8_t *flags = alarms->flags, vote = alarms->vote;
    const int64_t *keys = alarms->keys;
    slot_t *slots = bucket.waiting.slots;
    size_t count = 0;
    for (size_t i = 0; i < bucket.waiting.count; i++) {
        slot_t slot = slots[count] = slots[i];
        count += (flags[slot] & BSP_VOTE_MASK_) == vote;
    }
    slot_t *next = slot_list_reserve(awake, count);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&keys[slots[LESSER(i + ENTRIES_FETCHED_AHEAD, count - 1)]]);
        slot_t slot = *next = slots[i];
        uint8_t before = flags[slot], due = ((before & BSP_VOTE_MASK_) == vote) & (keys[slot] == bucket.key);
        flags[slot] = (uint8_t)(before ^ (vote & -due));
        next += due;
    }
    awake->count = (size_t)(next - awake->slots);
}

void alarms_ring(struct alarms *alarms, int64_t key, struct slot_list *awake) {
    for (struct bucket *bucket; (bucket = first_bucket(alarms)) && bucket->key <= key;
         drop_first(alarms, bucket))
        ring_bucket(alarms, *bucket, awake);
}

/* The key of a vertex that has never waited is not set, and does not matter. */
FOR_EACH_CPU static void ring_run(uint8_t *restrict flags, const int64_t *restrict keys, size_t count,
                                  uint8_t vote, int64_t key) {
    for (size_t i = 0; i < count; i++)
        flags[i] ^= (uint8_t)(vote & -(((flags[i] & BSP_VOTE_MASK_) == vote) & (keys[i] <= key)));
}

void alarms_ring_by_scan(const struct alarms *alarms, int64_t key, slot_t first, slot_t last) {
    ring_run(alarms->flags + first, alarms->keys + first, last - first, alarms->vote, key);
}

void alarms_drop(struct alarms *alarms, int64_t key) {
    for (struct bucket *bucket; (bucket = first_bucket(alarms)) && bucket->key <= key;)
        drop_first(alarms, bucket);
}

void alarms_free(struct alarms *alarms) {
    for (size_t at = 0; alarms->table && at < (size_t)1 << alarms->bits; at++)
        slot_list_free(&alarms->table[at].waiting);
    for (size_t i = 0; i < BUFFER_COUNT(&alarms->spares, struct slot_list); i++)
        slot_list_free(&BUFFER_ITEMS(&alarms->spares, struct slot_list)[i]);
    memory_free(alarms->table);
    buffer_free(&alarms->heap);
    buffer_free(&alarms->spares);
    *alarms = (struct alarms){alarms->flags, alarms->keys, .vote = alarms->vote};
}
