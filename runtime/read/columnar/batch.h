/* Some rows of a part at a time, as columns of values or as rows like those of a text. */
#ifndef READ_COLUMNAR_BATCH_H
#define READ_COLUMNAR_BATCH_H

#include "base/digits.h"
#include "parquet/column.h"
#include "read/columnar/plan.h"

struct batch_column {
    struct parquet_column stored;
    char spelling[DIGITS_ROOM + TEXT_PADDING];
};

/* One thread's. All zero is ready to begin. */
struct batch {
    int64_t first; /* the file's rows before these */
    size_t count;

    const struct part_plan *plan;
    int64_t end;
    size_t most;
    struct buffer columns; /* struct batch_column, for each use */
    struct buffer fields, values;
    struct row row;
    struct powers_of_ten *powers; /* once a real has been spelled */
};

/* It may begin again, and then keeps its memory. Its faults do not name the file. */
bool batch_begin(struct batch *batch, const struct part_plan *plan, size_t group, struct fault *fault);

/* False after the group's last rows, and after a fault. */
bool batch_next(struct batch *batch, struct fault *fault);

static inline const struct parquet_values *batch_values(const struct batch *batch, size_t use) {
    return &BUFFER_ITEMS(&batch->columns, struct batch_column)[use].stored.values;
}

/* The fields that the plan uses; the others are empty. It lasts until the next call. */
const struct row *batch_row(struct batch *batch, size_t row);

void batch_free(struct batch *batch);

#endif
