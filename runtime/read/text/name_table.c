#include "read/text/name_table.h"

#include "base/fatal.h"
#include "base/memory.h"
#include "base/numbers.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { FIRST_CAPACITY = 1 << 10, COMPARED_AT_ONCE = 32 };

/* The half of the hash that a slot keeps also gives its place, so growing needs no names. */
static void grow(struct name_table *table) {
    if (table->capacity > INT32_MAX)
        fatal("one thread would have to know more than 2^30 names; more ranks would each know fewer");
    size_t capacity = GREATER(2 * table->capacity, FIRST_CAPACITY);
    uint64_t *slots = NEW_ZEROED(uint64_t, capacity);
    for (size_t i = 0; i < table->capacity; i++) {
        size_t at = table->slots[i] >> 32;
        while (table->slots[i] && slots[at & (capacity - 1)])
            at++;
        slots[at & (capacity - 1)] |= table->slots[i];
    }
    memory_free(table->slots);
    table->slots = slots;
    table->capacity = capacity;
}

int64_t name_table_intern(struct name_table *table, const char *name, size_t length) {
    size_t count = name_table_count(table);
    if (2 * count >= table->capacity)
        grow(table);
    uint64_t hash = XXH3_64bits(name, length) >> 32;
    for (size_t at = hash;; at++) {
        uint64_t *slot = &table->slots[at & (table->capacity - 1)];
        if (!*slot) {
            buffer_append(&table->bytes, name, length);
            BUFFER_PUSH(&table->ends, size_t, table->bytes.size);
            *slot = hash << 32 | (count + 1);
            return (int64_t)count;
        }
        size_t number = (uint32_t)*slot - 1, known_length;
        if (*slot >> 32 != hash)
            continue;
        const char *known = name_table_name(table, number, &known_length);
        if (known_length == length && memcmp(known, name, length) == 0)
            return (int64_t)number;
    }
}

void name_table_expect(const struct name_table *table, const char *name, size_t length) {
    if (table->capacity)
        __builtin_prefetch(&table->slots[XXH3_64bits(name, length) >> 32 & (table->capacity - 1)]);
}

void name_table_expect_many(const struct name_table *table, const char *const *names, const size_t *lengths,
                            size_t count) {
    const size_t mask = table->capacity - 1, *ends = BUFFER_ITEMS(&table->ends, size_t);
    size_t found[MOST_NAMES_EXPECTED], known = 0;
    for (size_t i = 0; i < count && table->capacity; i++) {
        found[i] = XXH3_64bits(names[i], lengths[i]) >> 32;
        __builtin_prefetch(&table->slots[found[i] & mask]);
    }
    for (size_t i = 0; i < count && table->capacity; i++) {
        size_t at = found[i];
        while (table->slots[at & mask] && table->slots[at & mask] >> 32 != found[i])
            at++;
        if (table->slots[at & mask])
            __builtin_prefetch(&ends[found[known++] = (uint32_t)table->slots[at & mask] - 1]);
    }
    for (size_t i = 0, length; i < known; i++) {
        const char *name = name_table_name(table, found[i], &length);
        __builtin_prefetch(name);
        __builtin_prefetch(name + GREATER(length, COMPARED_AT_ONCE) - 1);
    }
}

void name_table_free(struct name_table *table) {
    buffer_free(&table->bytes);
    buffer_free(&table->ends);
    memory_free(table->slots);
    *table = (struct name_table){0};
}
