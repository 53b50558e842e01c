#include "output/table_frame.h"

#include "base/numbers.h"
#include "job/json_text.h"

enum { BLOCK_CELLS = 1 << 17, LEAST_BLOCK_ROWS = 256 };

enum cell_state { IS_VALUE, IS_MISSING, IS_INFINITE };

static const char *type_of(const struct column *column) {
    return column->names                ? "text"
           : column->kind == CELL_REAL  ? "real"
           : column->kind == CELL_TRUTH ? "truth"
                                        : "integer";
}

static void put_head(const struct table *table, struct buffer *out) {
    json_t *columns = json_array();
    for (size_t place = 0; place < columns_count(&table->shown); place++) {
        const struct column *column = columns_at(&table->shown, place);
        json_array_append_new(columns, json_pack("{so ss sb sb sb}", "name", json_words(column->name), "type",
                                                 type_of(column), "id", column->origin == FROM_IDS, "vertex",
                                                 column->kind == CELL_VERTEX, "time", column->is_time));
    }
    json_print(out, columns, JSON_COMPACT);
    buffer_print(out, "\n");
    json_decref(columns);
}

static void put_count(struct buffer *out, size_t count) {
    buffer_append(out, &(int64_t){(int64_t)count}, sizeof(int64_t));
}

static void put_states(const struct table *table, size_t place, size_t start, size_t end,
                       struct buffer *out) {
    const struct column column = *columns_at(&table->shown, place);
    uint8_t *states = buffer_reserve(out, end - start);
    for (size_t row = start; row < end; row++) {
        cell_t cell = table_cell(table, table->order[row], place);
        states[row - start] = column_lacks(&column, cell)         ? IS_MISSING
                              : column_is_infinite(&column, cell) ? IS_INFINITE
                                                                  : IS_VALUE;
    }
    out->size += end - start;
}

static void put_numbers(const struct table *table, size_t place, size_t start, size_t end,
                        struct buffer *out) {
    bool reals = columns_at(&table->shown, place)->kind == CELL_REAL;
    size_t size = (end - start) * sizeof(cell_t);
    put_count(out, size);
    char *at = buffer_reserve(out, size);
    for (size_t row = start; row < end; row++, at += sizeof(cell_t)) {
        cell_t cell = table_cell(table, table->order[row], place);
        if (reals)
            memcpy(at, &(double){real_of_sort_key(cell)}, sizeof(double));
        else
            memcpy(at, &(int64_t){cell_integer(cell)}, sizeof(int64_t));
    }
    out->size += size;
}

static void put_texts(const struct table *table, size_t place, size_t start, size_t end, struct buffer *out) {
    const struct texts *names = &table->names[place];
    size_t size = end - start;
    for (size_t row = start; row < end; row++)
        size += names->offsets[table->order[row] + 1] - names->offsets[table->order[row]];
    put_count(out, size);
    for (size_t row = start; row < end; row++) {
        const size_t *ends = &names->offsets[table->order[row]];
        buffer_append(out, names->bytes + ends[0], ends[1] - ends[0]);
        BUFFER_PUSH(out, char, 0);
    }
}

void table_emit_frame(const struct table *table, bool with_head, table_sink *sink, void *context) {
    struct buffer piece = {0};
    if (with_head) {
        put_head(table, &piece);
        sink(context, &piece);
    }
    size_t most = GREATER(BLOCK_CELLS / table->width, LEAST_BLOCK_ROWS);
    for (size_t start = 0; start < table->count; start += most) {
        size_t end = LESSER(start + most, table->count);
        piece.size = 0;
        put_count(&piece, end - start);
        for (size_t place = 0; place < columns_count(&table->shown); place++) {
            put_states(table, place, start, end, &piece);
            (columns_at(&table->shown, place)->names ? put_texts : put_numbers)(table, place, start, end,
                                                                                &piece);
        }
        sink(context, &piece);
    }
    buffer_free(&piece);
}

void table_emit_frame_end(const struct buffer *report, table_sink *sink, void *context) {
    struct buffer end = {0};
    put_count(&end, 0);
    sink(context, &end);
    sink(context, report);
    buffer_free(&end);
}
