#include "base/id_map.h"

#include "base/fatal.h"
#include "base/memory.h"

#include <string.h>

enum { FIRST_CAPACITY = 64, MOST_VACANCIES_WIPED = 16 };

void id_map_index(struct id_map *map, const int64_t *ids, size_t count, uint64_t budget) {
    int64_t least = INT64_MAX, greatest = INT64_MIN;
    for (size_t i = 0; i < count; i++) {
        least = LESSER(least, ids[i]);
        greatest = GREATER(greatest, ids[i]);
    }
    if (!id_range_fits(least, greatest, budget)) {
        *map = (struct id_map){.capacity = (size_t)2 << bit_width(count)};
        map->entries = NEW_ZEROED(struct id_entry, map->capacity);
        for (size_t i = 0; i < count; i++)
            id_map_intern(map, ids[i]);
        return;
    }
    id_map_expect(map, least, greatest, budget);
    map->count = count;
    for (size_t i = 0; i < count; i++)
        map->table[ids[i] - least] = (uint32_t)i + 1;
}

void id_map_expect(struct id_map *map, int64_t least, int64_t greatest, uint64_t budget) {
    *map = (struct id_map){0};
    if (!id_range_fits(least, greatest, budget))
        return;
    *map = (struct id_map){.least = least, .span = (uint64_t)(greatest - least) + 1};
    map->table = NEW_ZEROED(uint32_t, map->span);
}

void id_map_renumber(struct id_map *map, const uint32_t *numbers) {
    for (size_t i = 0; i < (map->table ? map->span : map->capacity); i++) {
        uint32_t *value = map->table ? &map->table[i] : &map->entries[i].value;
        if (*value)
            *value = numbers[*value - 1] + 1;
    }
}

void id_map_grow(struct id_map *map) {
    if (map->count >= (size_t)1 << 31)
        fatal("one rank would have to know more than 2^31 sparse ids; more ranks would each know fewer");
    struct id_map grown = {.capacity = GREATER(2 * map->capacity, FIRST_CAPACITY), .count = map->count};
    grown.entries = NEW_ZEROED(struct id_entry, grown.capacity);
    for (size_t i = 0; i < map->capacity; i++)
        if (map->entries[i].value)
            *id_map_probe(&grown, map->entries[i].id) = map->entries[i];
    memory_free(map->entries);
    *map = grown;
}

void id_map_clear(struct id_map *map) {
    if (!map->count)
        return;
    if (map->capacity > GREATER(MOST_VACANCIES_WIPED * map->count, FIRST_CAPACITY)) {
        id_map_free(map);
        return;
    }
    memset(map->entries, 0, map->capacity * sizeof *map->entries);
    map->count = 0;
}

void id_map_free(struct id_map *map) {
    memory_free(map->table);
    memory_free(map->entries);
    *map = (struct id_map){0};
}
