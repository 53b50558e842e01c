#include "parquet/column.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "parquet/meaning.h"

#include <inttypes.h>
#include <stdlib.h>

/* A value's mark is its definition level, and this if it goes on with a list. */
enum { GOES_ON = 0x80 };

bool parquet_column_begin(struct parquet_column *column, const struct parquet_file *file,
                          const struct parquet_field *field, size_t group, size_t columns,
                          struct fault *fault) {
    column->in_page = 0;
    column->ahead_next = column->ahead_count = column->values.lasting = column->ahead.lasting = 0;
    column->decoder.entries.size = column->decoder.last.size = 0;
    column->row = parquet_group_at(file, group)->first_row;
    column->end_row = column->row + parquet_group_at(file, group)->rows;
    if (field->is_list && !column->marks)
        column->marks = NEW(uint8_t, PARQUET_MOST_ROWS);
    if (!pager_begin(&column->pager, file, field, group, columns, fault))
        return false;
    column->in_chunk = column->pager.chunk->count;
    return true;
}

static bool has_page(struct parquet_column *column, struct parquet_values *values, struct fault *fault) {
    struct pager *pager = &column->pager;
    for (struct page page; !column->in_page;) {
        if (!pager_next(pager, &page, fault) || !decoder_begin(&column->decoder, pager, &page, values, fault))
            return false;
        column->in_page = page.is_dictionary ? 0 : page.count;
        column->repetitions = runs_of(page.repetitions, 1);
        column->definitions = runs_of(page.definitions, (unsigned)bit_width(pager->field->value_level));
    }
    return column->in_page <= column->in_chunk ||
           pager_damaged(pager, fault, "it has more values than its column");
}

/* Sets their marks. Returns how many are not null, or -1. */
static ptrdiff_t read_levels(struct parquet_column *column, uint8_t *marks, size_t count) {
    const struct parquet_field *field = column->pager.field;
    union parquet_value levels[PARQUET_MOST_ROWS];
    ptrdiff_t present = 0;
    if (!field->value_level || runs_skip(&column->definitions, field->value_level, count)) {
        memset(marks, field->value_level, count);
        present = (ptrdiff_t)count;
    } else {
        bool good = runs_read(&column->definitions, levels, count);
        for (size_t i = 0; good && i < count; i++) {
            present += (marks[i] = (uint8_t)levels[i].bits) == field->value_level;
            good = levels[i].bits <= field->value_level;
        }
        if (!good)
            return -1;
    }
    if (field->is_list && !runs_read(&column->repetitions, levels, count))
        return -1;
    for (size_t i = 0; field->is_list && i < count; i++)
        marks[i] |= levels[i].bits ? GOES_ON : 0;
    return present;
}

/* Moves the values that are there to their places, with nulls between them. */
static void spread(struct parquet_values *values, size_t first, const uint8_t *marks, uint8_t level,
                   size_t present, size_t count) {
    values->mixed |= present < count;
    for (size_t to = first + count, from = first + present; to-- > from;) {
        bool there = (marks[to] & ~GOES_ON) == level;
        from -= there;
        values->items[to].bits = there ? values->items[from].bits : 0;
        values->kinds[to] = there ? values->kinds[from] : PARQUET_NULL;
    }
}

static bool read_values(struct parquet_column *column, struct parquet_values *values, uint8_t *marks,
                        size_t count, struct fault *fault) {
    struct pager *pager = &column->pager;
    parquet_values_reset(values, count);
    for (size_t done = 0, some; done < count; done += some) {
        if (!has_page(column, values, fault))
            return false;
        some = LESSER(count - done, (size_t)column->in_page);
        column->in_page -= (int64_t)some;
        column->in_chunk -= (int64_t)some;
        ptrdiff_t present = read_levels(column, marks + done, some);
        if (present < 0)
            return pager_damaged(pager, fault, "the marks of its nulls or lists are malformed");
        if (!decoder_read(&column->decoder, pager, values, values->items + done, (size_t)present, fault))
            return false;
        const char *wrong = meaning_apply(pager->field, values, done, (size_t)present);
        if (wrong)
            return pager_fail(pager, fault, "holds %s; the column's type is %s", wrong, pager->field->type);
        spread(values, done, marks, pager->field->value_level, (size_t)present, some);
    }
    return true;
}

bool parquet_column_read(struct parquet_column *column, size_t rows, struct fault *fault) {
    uint8_t marks[PARQUET_MOST_ROWS];
    return read_values(column, &column->values, marks, rows, fault);
}

/* False at the chunk's end, and after a fault. */
static bool has_item(struct parquet_column *column, struct fault *fault) {
    if (column->ahead_next < column->ahead_count)
        return true;
    column->ahead_next = 0;
    column->ahead_count = (size_t)LESSER(column->in_chunk, PARQUET_MOST_ROWS);
    return column->ahead_count &&
           read_values(column, &column->ahead, column->marks, column->ahead_count, fault);
}

static double real_at(const struct parquet_values *values, size_t i) {
    return values->kinds[i] == PARQUET_INTEGER ? (double)values->items[i].integer
           : values->kinds[i] == PARQUET_TEXT  ? strtod(parquet_values_text(values, values->items[i]), NULL)
                                               : values->items[i].real;
}

/* Puts the next row's items in the values, from `first` on. Sets `length`, which stops at one more than
 * `most`. */
static bool read_list(struct parquet_column *column, size_t first, size_t most, size_t *length,
                      struct fault *fault) {
    if (!has_item(column, fault) || column->marks[column->ahead_next] & GOES_ON)
        return pager_damaged(&column->pager, fault, "its lists do not fit the rows of its row group");
    column->row++;
    *length = 0;
    do {
        size_t i = column->ahead_next++;
        if ((column->marks[i] & ~GOES_ON) < column->pager.field->item_level)
            break;
        if (++*length > most)
            return true;
        column->values.items[first + *length - 1].real = real_at(&column->ahead, i);
        column->values.kinds[first + *length - 1] = column->ahead.kinds[i] ? PARQUET_REAL : PARQUET_NULL;
    } while (has_item(column, fault) && column->marks[column->ahead_next] & GOES_ON);
    if (column->row == column->end_row && has_item(column, fault))
        return pager_damaged(&column->pager, fault, "its lists do not fit the rows of its row group");
    return !fault->status;
}

static bool has_length(const struct parquet_column *column, size_t found, size_t length,
                       struct fault *fault) {
    return !found || found == length ||
           fault_set(
               fault, STATUS_BAD_INPUT,
               "row %" PRId64
               ": column \"%.200s\": expected a list of length %zu, as the first one is, but this one is %s",
               column->row, column->pager.field->name, length, found > length ? "longer" : "shorter");
}

bool parquet_column_read_lists(struct parquet_column *column, size_t rows, size_t length,
                               struct fault *fault) {
    parquet_values_reset(&column->values, rows * length);
    memset(column->values.kinds, PARQUET_NULL, rows * length);
    column->values.mixed = true;
    for (size_t row = 0, found; row < rows; row++)
        if (!read_list(column, row * length, length, &found, fault) ||
            !has_length(column, found, length, fault))
            return false;
    return true;
}

bool parquet_column_measure_list(struct parquet_column *column, int64_t end_row, size_t most, size_t *length,
                                 struct fault *fault) {
    enum { ITEMS_COMPARED = 1 << 14 };
    parquet_values_reset(&column->values, most);
    *length = 0;
    for (size_t found, items = 0;
         items < ITEMS_COMPARED && *length <= most && column->row < LESSER(column->end_row, end_row);
         items += *length) {
        if (!read_list(column, 0, most, &found, fault))
            return false;
        *length = *length ? *length : found;
        if (!has_length(column, found, *length, fault))
            return false;
    }
    return true;
}

void parquet_column_free(struct parquet_column *column) {
    parquet_values_free(&column->values);
    parquet_values_free(&column->ahead);
    memory_free(column->marks);
    decoder_free(&column->decoder);
    pager_free(&column->pager);
}
