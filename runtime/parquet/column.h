/* Reads one column of a row group, some rows at a time. */
#ifndef PARQUET_COLUMN_H
#define PARQUET_COLUMN_H

#include "parquet/decoder.h"

enum { PARQUET_MOST_ROWS = 1024 };

/* All zero is ready to begin. Only `values` is for the caller. */
struct parquet_column {
    struct parquet_values values;

    struct pager pager;
    struct decoder decoder;
    struct runs repetitions, definitions;
    int64_t in_page, in_chunk; /* the values that are left */
    int64_t row, end_row;      /* of lists: the next, and the next group's first */

    /* A list's items, which are read ahead since only the next one shows where it ends. */
    struct parquet_values ahead;
    uint8_t *marks;
    size_t ahead_next, ahead_count;
};

/* For a field that is readable, as one of so many columns that are read at once. A column may begin again,
 * and then keeps its memory. */
bool parquet_column_begin(struct parquet_column *column, const struct parquet_file *file,
                          const struct parquet_field *field, size_t group, size_t columns,
                          struct fault *fault);

/* Sets the values to the next rows': no more than the group has left, or than PARQUET_MOST_ROWS. */
bool parquet_column_read(struct parquet_column *column, size_t rows, struct fault *fault);

/* The same for lists, with `length` values for each row. A list that is null or empty gives nulls, and one of
 * any other length is a fault. */
bool parquet_column_read_lists(struct parquet_column *column, size_t rows, size_t length,
                               struct fault *fault);

/* Sets `length` to that of the first list that has items, and holds the next few to it; but reads no further
 * than that row of the file. It is 0 if there is none, and stops at one more than `most`. */
bool parquet_column_measure_list(struct parquet_column *column, int64_t end_row, size_t most, size_t *length,
                                 struct fault *fault);

void parquet_column_free(struct parquet_column *column);

#endif
