/* A rank's rows, cut down to their columns. Each cell is one word that orders as its value does. */
#ifndef OUTPUT_TABLE_H
#define OUTPUT_TABLE_H

#include "dataset/cell.h"
#include "program/outcome.h"
#include "ranks/ranks.h"

enum { MOST_COLUMNS = BSP_MAX_DECLARED + 1 };

struct table {
    size_t columns; /* with the id, which is the first, unless the rows were emitted */
    const char *headings[MOST_COLUMNS];
    enum cell_kind kinds[MOST_COLUMNS];
    bool has_ids;
    size_t width; /* words in a row: its cells and, if some may be empty, a mask of those that are */
    size_t count;
    uint64_t *words;
    size_t *order; /* after table_sort: the rows' places, least first */
};

/* On all OpenMP threads. */
void table_make(struct table *table, const bsp_program *program, const struct rows *rows);

/* Collective, on all OpenMP threads. Each rank ends with one run of the order, of about an even share. */
void table_sort(struct table *table, const struct ranks *ranks);

void table_free(struct table *table);

static inline const uint64_t *table_row(const struct table *table, size_t place) {
    return table->words + place * table->width;
}

static inline bool cell_is_empty(const struct table *table, const uint64_t *row, size_t column) {
    return table->width > table->columns && row[table->columns] >> column & 1;
}

#endif
