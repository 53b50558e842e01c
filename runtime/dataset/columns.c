#include "dataset/columns.h"

#include "base/memory.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

static int64_t hash_of(const char *name) {
    return (int64_t)XXH3_64bits(name, strlen(name));
}

static struct column *append(struct columns *columns, struct column *column) {
    uint32_t place = (uint32_t)columns_count(columns);
    int64_t hash = hash_of(column->name);
    id_map_claim(&columns->places, hash, place);
    id_map_replace(&columns->places, hash, place);
    return BUFFER_PUSH(&columns->all, struct column *, column);
}

struct column *columns_add(struct columns *columns, const char *name, enum column_origin origin,
                           size_t place) {
    const struct column *namesake = columns_named(columns, name);
    struct column column = {memory_format("%s", name), origin, place,
                            .repeated = namesake && namesake->origin == origin};
    return append(columns, memory_copy(&column, 1, sizeof column));
}

struct column *columns_add_like(struct columns *columns, const struct column *other) {
    struct column column = *other;
    column.name = memory_format("%s", other->name);
    column.names = names_share(other->names);
    column.flaw = other->flaw ? memory_format("%s", other->flaw) : NULL;
    column.cells = column.in_cells = NULL;
    return append(columns, memory_copy(&column, 1, sizeof column));
}

struct columns columns_borrow(const struct columns *columns) {
    struct columns list = {.unread = columns->unread, .too_wide = columns->too_wide};
    for (size_t place = 0; place < columns_count(columns); place++)
        append(&list, columns_at(columns, place));
    return list;
}

void columns_forget(struct columns *columns) {
    buffer_free(&columns->all);
    id_map_free(&columns->places);
    *columns = (struct columns){0};
}

struct column *columns_named(const struct columns *columns, const char *name) {
    uint32_t last = id_map_find(&columns->places, hash_of(name));
    for (size_t place = last == ID_ABSENT ? 0 : LESSER((size_t)last + 1, columns_count(columns)); place--;)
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
    columns_forget(columns);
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
