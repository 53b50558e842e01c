#include "output/table.h"

#include "base/memory.h"
#include "program/crash.h"

enum { LEAST_ROWS_FOR_THREADS = 1 << 14 };

static enum cell_kind kind_of(bsp_type type) {
    if (type == BSP_REAL || type == BSP_FLOAT)
        return CELL_REAL;
    return type == BSP_VERTEX ? CELL_VERTEX : type == BSP_BOOL ? CELL_TRUTH : CELL_INTEGER;
}

/* A program's struct may be packed, so that its members are not aligned. */
static uint64_t cell_of(const char *member, bsp_type type) {
    switch (type) {
    case BSP_REAL:
        return sort_key_of_real(LOAD(double, member));
    case BSP_FLOAT:
        return sort_key_of_real(LOAD(float, member));
    case BSP_INT32:
        return sort_key_of(LOAD(int32_t, member));
    case BSP_BOOL:
        return sort_key_of(*member != 0);
    default:
        return sort_key_of(LOAD(int64_t, member));
    }
}

static const int64_t *id_itself(const void *id) {
    return id;
}

/* `id` is NULL for an emitted row. */
static bool is_present(const bsp_column *declared, const char *source, const int64_t *id) {
    if (!declared->present)
        return true;
    crash_find_vertex_by(id_itself, id);
    bool present = declared->present(source);
    crash_find_vertex_by(NULL, NULL);
    return present;
}

static void fill_cells(const struct table *table, const bsp_column *declared, const char *source,
                       const int64_t *id, uint64_t *row) {
    uint64_t empty = 0;
    for (size_t column = table->has_ids; column < table->columns; column++, declared++) {
        bool present = is_present(declared, source, id);
        row[column] = present ? cell_of(source + declared->offset, declared->type) : 0;
        empty |= (uint64_t)!present << column;
    }
    if (table->width > table->columns)
        row[table->columns] = empty;
}

void table_make(struct table *table, const bsp_program *program, const struct rows *rows) {
    *table = (struct table){.has_ids = !program->row_size, .count = rows->count};
    if (table->has_ids) {
        table->headings[0] = "id";
        table->kinds[table->columns++] = CELL_VERTEX;
    }
    bool masked = false;
    for (int i = 0; i < BSP_MAX_DECLARED && program->columns[i].name; i++) {
        table->headings[table->columns] = program->columns[i].name;
        table->kinds[table->columns++] = kind_of(program->columns[i].type);
        masked |= program->columns[i].present != NULL;
    }
    table->width = table->columns + (masked || !table->columns);
    table->words = memory_new(table->count, table->width * sizeof *table->words);
#pragma omp parallel for schedule(static) if (table->count >= LEAST_ROWS_FOR_THREADS)
    for (size_t i = 0; i < table->count; i++) {
        uint64_t *row = table->words + i * table->width;
        if (table->has_ids)
            row[0] = sort_key_of(rows->ids[i]);
        fill_cells(table, program->columns, (const char *)rows->data + i * rows->stride,
                   table->has_ids ? &rows->ids[i] : NULL, row);
    }
}

void table_free(struct table *table) {
    memory_free(table->words);
    memory_free(table->order);
    *table = (struct table){0};
}
