#include "output/table_parquet.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "parquet/writer.h"

enum {
    MOST_GROUP_ROWS = 1 << 17,
    MOST_GROUP_CELLS = 1 << 22,
    MOST_PAGE_ROWS = 1 << 13,
    MOST_PAGE_CELLS = 1 << 18, /* of all columns, so that the rows stay in the cache */
    FULL_PAGE_BYTES = 1 << 20,
    ROWS_FETCHED_AHEAD = 16
};

/* For memory_free. A column without any value needs some type. */
static struct parquet_heading *headings_of(const struct table *table) {
    struct parquet_heading *headings = NEW(struct parquet_heading, columns_count(&table->shown));
    for (size_t i = 0; i < columns_count(&table->shown); i++) {
        const struct column *column = columns_at(&table->shown, i);
        headings[i] = (struct parquet_heading){column->name, column->names                ? PARQUET_TEXT
                                                             : column->kind == CELL_REAL  ? PARQUET_REAL
                                                             : column->kind == CELL_TRUTH ? PARQUET_TRUTH
                                                                                          : PARQUET_INTEGER};
    }
    return headings;
}

/* Takes a page's cells from that row on, and returns how many. No integer is infinite, so an unreached depth
 * is null. */
static size_t take_cells(const struct table *table, size_t place, enum parquet_kind kind, size_t start,
                         size_t most, struct parquet_values *values) {
    const struct column column = *columns_at(&table->shown, place);
    const struct texts *names = &table->names[place];
    const size_t *order = table->order + start, width = table->width;
    const cell_t *cells = table->words + table->keys + place;
    parquet_values_reset(values, most);
    union parquet_value *items = values->items;
    uint8_t *kinds = values->kinds;
    size_t count = 0;
    for (; count < most && (kind != PARQUET_TEXT || values->bytes.size < FULL_PAGE_BYTES); count++) {
        __builtin_prefetch(&cells[order[LESSER(count + ROWS_FETCHED_AHEAD, most - 1)] * width]);
        cell_t cell = cells[order[count] * width];
        kinds[count] = (uint8_t)kind;
        if (column_lacks(&column, cell) || column_is_infinite(&column, cell)) {
            kinds[count] = PARQUET_NULL;
            items[count].bits = 0;
            values->mixed = true;
        } else if (kind == PARQUET_REAL) {
            items[count].real = real_of_sort_key(cell);
        } else if (kind != PARQUET_TEXT) {
            items[count].integer = cell_integer(cell);
        } else {
            const size_t *ends = &names->offsets[order[count]];
            memcpy(parquet_values_add_text(values, &items[count], ends[1] - ends[0]), names->bytes + ends[0],
                   ends[1] - ends[0]);
        }
    }
    return count;
}

static void put_rows(const struct table *table, size_t start, size_t end, struct parquet_writer *writer,
                     struct parquet_values *values) {
    for (size_t last; start < end; start = last) {
        last = LESSER(start + LESSER(MOST_PAGE_ROWS, MOST_PAGE_CELLS / table->width + 1), end);
        for (size_t column = 0; column < writer->width; column++) {
            for (size_t row = start, count; row < last; row += count) {
                count = take_cells(table, column, writer->headings[column].kind, row, last - row, values);
                parquet_write_page(writer, column, values, count);
            }
        }
    }
}

void table_emit_parquet(const struct table *table, bool with_head, struct buffer *facts, table_sink *sink,
                        void *context) {
    struct parquet_heading *headings = headings_of(table);
    size_t count = table->count, most = LESSER(MOST_GROUP_ROWS, MOST_GROUP_CELLS / table->width + 1);
    struct buffer head = {0};
    parquet_write_head(&head);
    if (with_head)
        sink(context, &head);
    buffer_free(&head);
#pragma omp parallel if (count > most)
    {
        struct parquet_writer writer;
        struct parquet_values values = {0};
        struct buffer piece = {0};
        parquet_writer_init(&writer, headings, columns_count(&table->shown));
#pragma omp for ordered schedule(dynamic)
        for (size_t start = 0; start < count; start += most) {
            put_rows(table, start, LESSER(start + most, count), &writer, &values);
#pragma omp ordered
            {
                piece.size = 0;
                parquet_write_group(&writer, LESSER(most, count - start), &piece, facts);
                sink(context, &piece);
            }
        }
        buffer_free(&piece);
        parquet_values_free(&values);
        parquet_writer_free(&writer);
    }
    memory_free(headings);
}

void table_emit_footer(const struct table *table, const struct buffer *facts, table_sink *sink,
                       void *context) {
    struct parquet_heading *headings = headings_of(table);
    struct buffer footer = {0};
    parquet_write_footer(headings, columns_count(&table->shown), facts, &footer);
    sink(context, &footer);
    buffer_free(&footer);
    memory_free(headings);
}
