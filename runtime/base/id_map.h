/* A map from 64-bit ids to 32-bit numbers: a plain table where the ids are close together, or else a hash
 * table that grows. All zero is an empty hash table. */
#ifndef BASE_ID_MAP_H
#define BASE_ID_MAP_H

#include "base/cpu.h"
#include "base/numbers.h"

#include <stdbool.h>
#include <stddef.h>

#define ID_ABSENT UINT32_MAX

/* Values are stored plus one, so that zero is a vacancy. */
struct id_entry {
    int64_t id;
    uint32_t value;
};

struct id_map {
    uint32_t *table;
    int64_t least;
    uint64_t span;
    struct id_entry *entries;
    size_t capacity, count;
};

/* Whether a plain table over these ids is no larger than `budget` entries. */
static inline bool id_range_fits(int64_t least, int64_t greatest, uint64_t budget) {
    return least <= greatest && (uint64_t)greatest - (uint64_t)least < budget;
}

/* Maps each of these distinct ids to its place, with a plain table if that fits the budget. */
void id_map_index(struct id_map *map, const int64_t *ids, size_t count, uint64_t budget);

/* An empty map for ids of that range, which is a plain table if that fits the budget. */
void id_map_expect(struct id_map *map, int64_t least, int64_t greatest, uint64_t budget);

/* Replaces each value by its entry in `numbers`. */
void id_map_renumber(struct id_map *map, const uint32_t *numbers);

void id_map_grow(struct id_map *map);

/* Empties a hash table, in time proportional to what it held. */
void id_map_clear(struct id_map *map);
void id_map_free(struct id_map *map);

static inline struct id_entry *id_map_probe(const struct id_map *map, int64_t id) {
    size_t mask = map->capacity - 1, at = hash_mix((uint64_t)id) & mask;
    while (map->entries[at].value && map->entries[at].id != id)
        at = (at + 1) & mask;
    return &map->entries[at];
}

static inline uint32_t id_map_find(const struct id_map *map, int64_t id) {
    uint64_t place = (uint64_t)id - (uint64_t)map->least;
    if (map->table)
        return place < map->span ? map->table[place] - 1 : ID_ABSENT;
    return map->count ? id_map_probe(map, id)->value - 1 : ID_ABSENT;
}

/* Asks for the memory in which id_map_find will look first. Unless it is inlined early, gcc takes it for a
 * function without effect, and drops the call. */
ALWAYS_INLINE void id_map_fetch(const struct id_map *map, int64_t id) {
    if (map->table)
        __builtin_prefetch(map->table + LESSER((uint64_t)id - (uint64_t)map->least, map->span));
    else if (map->count)
        __builtin_prefetch(map->entries + (hash_mix((uint64_t)id) & (map->capacity - 1)));
}

/* The id's value, which is `fresh` if it had none. A plain table must span the id. */
static inline uint32_t id_map_claim(struct id_map *map, int64_t id, uint32_t fresh) {
    if (map->table) {
        uint32_t *place = &map->table[id - map->least], old = *place, absent = !old;
        map->count += absent;
        return (*place = old | ((fresh + 1) & -absent)) - 1;
    }
    if (2 * map->count >= map->capacity)
        id_map_grow(map);
    struct id_entry *entry = id_map_probe(map, id);
    if (!entry->value) {
        *entry = (struct id_entry){id, fresh + 1};
        map->count++;
    }
    return entry->value - 1;
}

/* For an id that the map has. */
static inline void id_map_replace(struct id_map *map, int64_t id, uint32_t value) {
    *(map->table ? &map->table[id - map->least] : &id_map_probe(map, id)->value) = value + 1;
}

/* The id's place in order of first appearance. */
static inline uint32_t id_map_intern(struct id_map *map, int64_t id) {
    return id_map_claim(map, id, (uint32_t)map->count);
}

#endif
