#include "dataset/columns.h"

#include "base/memory.h"

struct column *columns_add(struct columns *columns, const char *name, enum column_origin origin,
                           size_t place) {
    struct column column = {memory_format("%s", name), origin, .place = place};
    return BUFFER_PUSH(&columns->all, struct column *, memory_copy(&column, 1, sizeof column));
}

struct column *columns_add_like(struct columns *columns, const struct column *other) {
    struct column column = *other;
    column.name = memory_format("%s", other->name);
    column.names = names_share(other->names);
    column.flaw = other->flaw ? memory_format("%s", other->flaw) : NULL;
    column.cells = column.in_cells = NULL;
    return BUFFER_PUSH(&columns->all, struct column *, memory_copy(&column, 1, sizeof column));
}

struct column *columns_named(const struct columns *columns, const char *name) {
    for (size_t place = columns_count(columns); place--;)
        if (strcmp(columns_at(columns, place)->name, name) == 0)
            return columns_at(columns, place);
    return NULL;
}

struct buffer columns_to_read(const struct columns *columns) {
    struct buffer list = {0};
    for (size_t place = 0; place < columns_count(columns); place++)
        if (columns_at(columns, place)->wanted && columns_at(columns, place)->origin == FROM_TABLE)
            BUFFER_PUSH(&list, struct column *, columns_at(columns, place));
    return list;
}

void columns_truncate(struct columns *columns, size_t count) {
    for (; columns_count(columns) > count; columns->all.size -= sizeof(struct column *)) {
        struct column *column = columns_at(columns, columns_count(columns) - 1);
        memory_free(column->name);
        names_free(column->names);
        memory_free(column->flaw);
        memory_free(column->cells);
        memory_free(column->in_cells);
        memory_free(column);
    }
}

void columns_free(struct columns *columns) {
    columns_truncate(columns, 0);
    buffer_free(&columns->all);
    *columns = (struct columns){0};
}

void column_show_ids(struct column *column, struct names *names) {
    column->kind = CELL_VERTEX;
    column->complete = true;
    column->names = names_share(names);
}

const char *column_holds(const struct column *column) {
    static const char *const kinds[] = {"nothing",      "whole numbers", "reals",
                                        "truth values", "text",          "vertices"};
    return column->kind != CELL_VERTEX ? kinds[column->kind]
           : column->names             ? "the names of vertices"
                                       : "the ids of vertices";
}

void cell_rows_free(struct cell_rows *rows) {
    buffer_free(&rows->columns);
    buffer_free(&rows->words);
}
