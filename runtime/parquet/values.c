#include "parquet/values.h"

#include "base/memory.h"

void parquet_values_reset(struct parquet_values *values, size_t count) {
    if (count > values->capacity || !values->items) {
        values->items = memory_resize(values->items, count, sizeof *values->items);
        values->kinds = memory_resize(values->kinds, count, sizeof *values->kinds);
        values->capacity = count;
    }
    values->bytes.size = values->lasting;
    values->mixed = false;
}

void parquet_values_free(struct parquet_values *values) {
    memory_free(values->items);
    memory_free(values->kinds);
    buffer_free(&values->bytes);
    *values = (struct parquet_values){0};
}
