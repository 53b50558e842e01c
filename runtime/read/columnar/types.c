#include "read/columnar/types.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "parquet/column.h"

/* Sets the length of its first list. Returns why it has none to go by, for memory_free; or NULL. */
static char *measure_lists(const struct part *part, const struct parquet_field *field, size_t *length) {
    struct parquet_column stored = {0};
    struct fault fault = {0};
    for (size_t group = 0; !*length && !fault.status && group < parquet_group_count(&part->file); group++)
        if (parquet_column_begin(&stored, &part->file, field, group, 1, &fault))
            parquet_column_measure_list(&stored, MOST_ROWS_SEARCHED, MOST_COLUMNS_READ, length, &fault);
    parquet_column_free(&stored);
    if (fault.status || !*length)
        return memory_format("%s", fault.status ? fault.text
                                                : "its lists are null or empty in the first rows of the "
                                                  "first file, so their length is not known");
    return *length > MOST_COLUMNS_READ
               ? memory_format("its lists are longer than the limit of %d", MOST_COLUMNS_READ)
               : NULL;
}

/* Older writers do not mark their texts as such, so the first rows must show what the bytes are. */
static char *probe_bytes(const struct part *part, const struct parquet_field *field) {
    struct parquet_column stored = {0};
    struct fault fault = {0};
    if (part->file.rows && parquet_column_begin(&stored, &part->file, field, 0, 1, &fault))
        parquet_column_read(
            &stored, (size_t)LESSER(parquet_group_at(&part->file, 0)->rows, PARQUET_MOST_ROWS), &fault);
    parquet_column_free(&stored);
    return fault.status ? memory_format("%s", fault.text) : NULL;
}

void types_add_column(struct columns *columns, const char *name, const struct part *part, int column) {
    const struct parquet_field *field = part_field(part, column);
    size_t items = 0;
    char *flaw = !field->readable   ? memory_format(UNUSABLE_TYPE ", or lists of numbers", field->type)
                 : field->is_list   ? measure_lists(part, field, &items)
                 : field->is_binary ? probe_bytes(part, field)
                                    : NULL;
    if (!flaw && columns_count(columns) + items > 4 * (size_t)MOST_COLUMNS_READ)
        flaw =
            memory_format("with its items, the table would have more than %d columns", 4 * MOST_COLUMNS_READ);
    if (flaw || !items) {
        struct column *added = columns_add(columns, name, FROM_TABLE, (size_t)column);
        added->flaw = flaw;
        added->is_time = field->is_time;
        added->untyped = part_has_only_nulls(part, column);
        return;
    }
    for (size_t item = 0; item < items; item++) {
        char *own = memory_format("%s_%zu", name, item);
        struct column *added = columns_add(columns, own, FROM_TABLE, (size_t)column);
        added->item = item;
        added->items = items;
        memory_free(own);
    }
}
