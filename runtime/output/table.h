/* A rank's rows of a table that is to be written. A row is words, which order as the rows are to: those of
 * its keys, and then its cells. */
#ifndef OUTPUT_TABLE_H
#define OUTPUT_TABLE_H

#include "graph/graph.h"
#include "output/selection.h"

struct table {
    struct columns shown; /* without cells */
    size_t keys, width;   /* the words before a row's cells, and all its words */
    bool by_id;           /* the first word is a vertex's id */
    int64_t limit;        /* on the rows of all ranks, or 0 */
    size_t count;
    uint64_t *words;
    size_t *order; /* after table_sort: the rows' places, least first */
    struct texts
        *names; /* after table_find_names, for each column: by a row's place, where it has names or texts */
};

/* On all OpenMP threads, from columns with `count` cells. `ids` is NULL for a program's own rows. Under a
 * limit, it takes only the rows that could be among the first. */
void table_make(struct table *table, const struct selection *selection, const int64_t *ids, size_t count);

/* Likewise: the graph's edges, an undirected one once. */
void table_of_edges(struct table *table, const struct graph *graph, struct names *names);

/* Collective, on all OpenMP threads. Each rank ends with one run of the order, of about an even share. The
 * rows past the limit go. */
void table_sort(struct table *table, const struct ranks *ranks);

/* Collective, after that. */
void table_find_names(struct table *table, const struct ranks *ranks);

/* Takes the bytes of a table piece by piece, in order, on any thread. */
typedef void table_sink(void *context, const struct buffer *piece);

void table_free(struct table *table);

static inline const uint64_t *table_row(const struct table *table, size_t place) {
    return table->words + place * table->width;
}

static inline cell_t table_cell(const struct table *table, size_t place, size_t column) {
    return table_row(table, place)[table->keys + column];
}

#endif
