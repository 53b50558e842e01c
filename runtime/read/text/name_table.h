/* The names that one thread has met, numbered in that order. All zero is empty. */
#ifndef READ_TEXT_NAME_TABLE_H
#define READ_TEXT_NAME_TABLE_H

#include "base/buffer.h"

struct name_table {
    struct buffer bytes;
    struct buffer ends; /* size_t, for each name */
    uint64_t *slots;    /* part of a hash, and one plus a number */
    size_t capacity;
};

int64_t name_table_intern(struct name_table *table, const char *name, size_t length);

/* Starts to fetch the place at which a name will be sought. */
void name_table_expect(const struct name_table *table, const char *name, size_t length);

enum { MOST_NAMES_EXPECTED = 64 };

/* The same for several, and also fetches the names that it finds there. Their waits for memory overlap. */
void name_table_expect_many(const struct name_table *table, const char *const *names, const size_t *lengths,
                            size_t count);

void name_table_free(struct name_table *table);

static inline size_t name_table_count(const struct name_table *table) {
    return BUFFER_COUNT(&table->ends, size_t);
}

static inline const char *name_table_name(const struct name_table *table, size_t number, size_t *length) {
    const size_t *ends = BUFFER_ITEMS(&table->ends, size_t);
    size_t start = number ? ends[number - 1] : 0;
    *length = ends[number] - start;
    return table->bytes.data + start;
}

#endif
