/* Some values of one column, as the reader gives them and the writer takes them. */
#ifndef PARQUET_VALUES_H
#define PARQUET_VALUES_H

#include "base/buffer.h"

#include <stdbool.h>

enum parquet_kind { PARQUET_NULL, PARQUET_INTEGER, PARQUET_REAL, PARQUET_TRUTH, PARQUET_TEXT };

union parquet_value {
    int64_t integer; /* also a truth value */
    double real;
    struct {
        uint32_t start, length; /* in `bytes` */
    } text;
    uint64_t bits;
};

/* So many bytes after a text may be read. The first of them is NUL. */
enum { PARQUET_PADDING = 32 };

/* All zero is none. */
struct parquet_values {
    union parquet_value *items;
    uint8_t *kinds; /* enum parquet_kind */
    size_t capacity;
    struct buffer bytes;
    size_t lasting; /* so many of those outlive a reset */
    bool mixed;     /* some may not be of their column's kind */
};

/* Empties them, and makes room for so many. */
void parquet_values_reset(struct parquet_values *values, size_t count);
void parquet_values_free(struct parquet_values *values);

/* Room for a text. The bytes must stay below 4 GiB. */
static inline char *parquet_values_add_text(struct parquet_values *values, union parquet_value *item,
                                            size_t length) {
    char *room = buffer_reserve(&values->bytes, length + PARQUET_PADDING);
    item->text.start = (uint32_t)values->bytes.size;
    item->text.length = (uint32_t)length;
    values->bytes.size += length + 1;
    memset(room + length, 0, PARQUET_PADDING);
    return room;
}

static inline const char *parquet_values_text(const struct parquet_values *values, union parquet_value item) {
    return values->bytes.data + item.text.start;
}

#endif
