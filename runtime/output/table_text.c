#include "output/table_text.h"

#include "base/digits.h"
#include "base/numbers.h"

enum { CELLS_PER_PIECE = 1 << 15, ROWS_FETCHED_AHEAD = 16 };

struct table_text {
    const struct table *table;
    bool for_spreadsheets;
    struct powers_of_ten powers;
};

static char separator_of(const struct table_text *text) {
    return text->for_spreadsheets ? ',' : '\t';
}

/* A spreadsheet may skip spaces before it looks for a formula. */
static bool runs_as_formula(const char *name, size_t length) {
    size_t first = 0;
    while (first < length && name[first] == ' ')
        first++;
    return first < length && strchr("=+-@\t\r\n", name[first]);
}

/* In many locales a spreadsheet splits at semicolons, and what follows one could be a formula. */
static bool needs_quotes(const struct table_text *text, const char *name, size_t length) {
    bool found = !length;
    for (const char *c = name; c < name + length; c++)
        found |= *c == '"' || *c == '\t' || *c == '\n' || *c == '\r' ||
                 (text->for_spreadsheets && (*c == ',' || *c == ';'));
    return found;
}

static void put_name(const struct table_text *text, const char *name, size_t length, struct buffer *out) {
    char *at = buffer_reserve(out, 2 * length + 3);
    bool quoted = needs_quotes(text, name, length);
    if (quoted)
        *at++ = '"';
    if (text->for_spreadsheets && runs_as_formula(name, length))
        *at++ = '\'';
    for (size_t i = 0; i < length; i++) {
        if (name[i] == '"')
            *at++ = '"';
        *at++ = name[i];
    }
    if (quoted)
        *at++ = '"';
    out->size = (size_t)(at - out->data);
}

static char *put_value(const struct table_text *text, const struct column *column, cell_t cell, char *at) {
    int64_t integer = cell_integer(cell);
    if (column->kind == CELL_REAL)
        return digits_of_real(at, real_of_sort_key(cell), &text->powers);
    if (column->kind == CELL_TRUTH)
        return stpcpy(at, integer ? "true" : "false");
    return column_is_infinite(column, cell) ? stpcpy(at, "inf") : digits_of_integer(at, integer);
}

static void put_cell(const struct table_text *text, size_t place, size_t column, struct buffer *out) {
    const struct table *table = text->table;
    cell_t cell = table_cell(table, place, column);
    const struct texts *names = &table->names[column];
    if (column_lacks(columns_at(&table->shown, column), cell))
        return;
    if (names->offsets) {
        put_name(text, names->bytes + names->offsets[place],
                 names->offsets[place + 1] - names->offsets[place], out);
        return;
    }
    char *start = buffer_reserve(out, DIGITS_ROOM);
    out->size += (size_t)(put_value(text, columns_at(&table->shown, column), cell, start) - start);
}

static void end_cell(const struct table_text *text, size_t column, struct buffer *out) {
    BUFFER_PUSH(out, char,
                (char)(column + 1 < columns_count(&text->table->shown) ? separator_of(text) : '\n'));
}

static __attribute__((flatten)) void put_rows(const struct table_text *text, size_t start, size_t end,
                                              struct buffer *out) {
    const struct table *table = text->table;
    for (size_t i = start; i < end; i++) {
        __builtin_prefetch(table_row(table, table->order[LESSER(i + ROWS_FETCHED_AHEAD, end - 1)]));
        for (size_t column = 0, count = columns_count(&table->shown); column < count; column++) {
            put_cell(text, table->order[i], column, out);
            end_cell(text, column, out);
        }
    }
}

static void emit_header(const struct table_text *text, table_sink *sink, void *context) {
    struct buffer piece = {0};
    for (size_t column = 0; column < columns_count(&text->table->shown); column++) {
        const char *name = columns_at(&text->table->shown, column)->name;
        put_name(text, name, strlen(name), &piece);
        end_cell(text, column, &piece);
    }
    sink(context, &piece);
    buffer_free(&piece);
}

void table_emit_text(const struct table *table, bool for_spreadsheets, bool with_header, table_sink *sink,
                     void *context) {
    struct table_text text = {table, for_spreadsheets};
    powers_of_ten_init(&text.powers);
    if (with_header)
        emit_header(&text, sink, context);
    size_t count = table->count, most = CELLS_PER_PIECE / table->width + 1;
#pragma omp parallel if (count > most)
    {
        struct buffer piece = {0};
#pragma omp for ordered schedule(dynamic)
        for (size_t start = 0; start < count; start += most) {
            piece.size = 0;
            put_rows(&text, start, LESSER(start + most, count), &piece);
#pragma omp ordered
            sink(context, &piece);
        }
        buffer_free(&piece);
    }
}
