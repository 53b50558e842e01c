#include "read/columnar/batch.h"

#include "base/memory.h"
#include "base/numbers.h"

enum { MOST_CELLS = 1 << 16 };

static size_t use_count(const struct batch *batch) {
    return BUFFER_COUNT(&batch->plan->uses, struct use);
}

static const struct use *use_at(const struct batch *batch, size_t use) {
    return &BUFFER_ITEMS(&batch->plan->uses, struct use)[use];
}

static struct batch_column *column_at(const struct batch *batch, size_t use) {
    return &BUFFER_ITEMS(&batch->columns, struct batch_column)[use];
}

/* A key is the same in all rows, and is read as a text's cell would be. */
static void clear_row(struct batch *batch) {
    const struct part *part = batch->plan->part;
    size_t value_bytes = (size_t)batch->plan->slots * sizeof(struct value);
    batch->row = part->header;
    batch->row.fields =
        buffer_reserve(&batch->fields, (size_t)row_width(&part->header) * sizeof(struct field));
    batch->row.values = memset(buffer_reserve(&batch->values, value_bytes), 0, value_bytes);
    for (int column = 0; column < row_width(&part->header); column++)
        batch->row.fields[column] =
            field_of(part_column(part, column)->key ? part_column(part, column)->key : "");
}

bool batch_begin(struct batch *batch, const struct part_plan *plan, size_t group, struct fault *fault) {
    const struct part *part = plan->part;
    batch->plan = plan;
    batch->first = parquet_group_at(&part->file, group)->first_row;
    batch->end = batch->first + parquet_group_at(&part->file, group)->rows;
    batch->count = 0;
    clear_row(batch);
    size_t cells = 1;
    for (size_t use = 0; use < use_count(batch); use++) {
        int column = use_at(batch, use)->column;
        if (use == BUFFER_COUNT(&batch->columns, struct batch_column))
            BUFFER_PUSH(&batch->columns, struct batch_column, (struct batch_column){0});
        if (part_column(part, column)->origin == COLUMN_STORED &&
            !parquet_column_begin(&column_at(batch, use)->stored, &part->file, part_field(part, column),
                                  group, use_count(batch), fault))
            return false;
        cells += GREATER(use_at(batch, use)->items, 1);
    }
    batch->most = LESSER(MOST_CELLS / cells + 1, PARQUET_MOST_ROWS);
    return true;
}

static void count_rows(const struct batch *batch, const struct part_column *column,
                       struct parquet_values *values) {
    parquet_values_reset(values, batch->count);
    memset(values->kinds, PARQUET_INTEGER, batch->count);
    for (size_t row = 0; row < batch->count; row++)
        values->items[row].bits =
            (uint64_t)column->start + (uint64_t)column->step * ((uint64_t)batch->first + row);
}

bool batch_next(struct batch *batch, struct fault *fault) {
    batch->first += (int64_t)batch->count;
    batch->count = LESSER((size_t)(batch->end - batch->first), batch->most);
    for (size_t use = 0; batch->count && use < use_count(batch); use++) {
        struct parquet_column *stored = &column_at(batch, use)->stored;
        size_t items = use_at(batch, use)->items;
        const struct part_column *column = part_column(batch->plan->part, use_at(batch, use)->column);
        if (column->origin == COLUMN_OF_FOLDER)
            parquet_values_free(&stored->values);
        else if (column->origin == COLUMN_COUNTED)
            count_rows(batch, column, &stored->values);
        else if (!(items ? parquet_column_read_lists(stored, batch->count, items, fault)
                         : parquet_column_read(stored, batch->count, fault)))
            return false;
    }
    return batch->count;
}

/* As in a text, NaN is missing and a zero has no sign. */
static struct value value_at(const struct parquet_values *values, size_t i) {
    union parquet_value item = values->items[i];
    if (values->kinds[i] == PARQUET_REAL && !isnan(item.real))
        return (struct value){CELL_REAL, sort_key_of_real(item.real + 0.0)};
    if (values->kinds[i] == PARQUET_INTEGER || values->kinds[i] == PARQUET_TRUTH)
        return (struct value){values->kinds[i] == PARQUET_TRUTH ? CELL_TRUTH : CELL_INTEGER,
                              integer_cell(item.integer)};
    return (struct value){CELL_UNKNOWN, NO_CELL};
}

static struct field spell(struct batch *batch, struct value value, char *room) {
    if (value.kind == CELL_TRUTH)
        return (struct field){room,
                              (size_t)(stpcpy(room, cell_integer(value.cell) ? "true" : "false") - room)};
    if (value.kind == CELL_REAL && !batch->powers)
        powers_of_ten_init(batch->powers = NEW(struct powers_of_ten, 1));
    char *end = value.kind == CELL_REAL ? digits_of_real(room, real_of_sort_key(value.cell), batch->powers)
                                        : digits_of_integer(room, cell_integer(value.cell));
    *end = 0;
    return (struct field){room, (size_t)(end - room)};
}

/* What may serve as no id or weight is spelled, for the message. The least integer has no cell, so it is only
 * spelled. */
static void set_cell(struct batch *batch, size_t use, size_t row, struct field *field, struct value *value) {
    const struct parquet_values *values = batch_values(batch, use);
    *value = value_at(values, row);
    *field = values->kinds[row] == PARQUET_TEXT
                 ? (struct field){parquet_values_text(values, values->items[row]),
                                  values->items[row].text.length, true}
                 : (struct field){""};
    bool usual = value->kind == CELL_INTEGER
                     ? value->cell != NO_CELL
                     : value->kind == CELL_REAL && isfinite(real_of_sort_key(value->cell));
    if (!value->kind || (usual && !use_at(batch, use)->spelled))
        return;
    *field = spell(batch, *value, column_at(batch, use)->spelling);
    if (value->cell == NO_CELL || field_is_listed(*field, batch->plan->missing))
        value->kind = CELL_UNKNOWN;
}

const struct row *batch_row(struct batch *batch, size_t row) {
    struct value *slots = BUFFER_ITEMS(&batch->values, struct value);
    for (size_t use = 0; use < use_count(batch); use++) {
        const struct parquet_values *values = batch_values(batch, use);
        size_t items = use_at(batch, use)->items;
        int slot = use_at(batch, use)->slot;
        for (size_t item = 0; item < items; item++)
            slots[(size_t)slot + item] = value_at(values, row * items + item);
        if (!items && values->items)
            set_cell(batch, use, row, &batch->row.fields[slot], &slots[slot]);
    }
    return &batch->row;
}

void batch_free(struct batch *batch) {
    for (size_t use = 0; use < BUFFER_COUNT(&batch->columns, struct batch_column); use++)
        parquet_column_free(&column_at(batch, use)->stored);
    buffer_free(&batch->columns);
    buffer_free(&batch->fields);
    buffer_free(&batch->values);
    memory_free(batch->powers);
}
