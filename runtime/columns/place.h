/* Gives the wanted columns their cells on a built graph. Each function is collective, on all OpenMP threads.
 */
#ifndef COLUMNS_PLACE_H
#define COLUMNS_PLACE_H

#include "graph/graph.h"

/* These use up the rows. A vertex that has two values, or a sum that overflows, is its column's flaw. Where
 * repeated edges have merged, their numbers merge by the same rule, and of other values the least stays. */
void columns_place_vertices(struct cell_rows *rows, const struct graph *graph, const struct names *names);
void columns_place_edges(struct cell_rows *rows, const struct graph *graph, enum repeats repeats);

/* Whether a column of the edges has cells that cannot be made from the graph. */
static inline bool column_has_rows(const struct column *column) {
    return column->cells && column->origin != FROM_WEIGHTS;
}

/* The way back: a row for each of this rank's share of the edges, with those columns. With
 * `labels`, one for each slot, those stand for the ends, and edges inside a label are left out. Not
 * collective. */
struct cell_rows columns_edge_rows(const struct columns *columns, const struct graph *graph,
                                   const int64_t *labels);

/* Those that show the graph's own ids, values or weights. `columns` has those of both tables. */
void columns_place_own(struct columns *columns, const struct graph *graph, struct names *names,
                       const struct dataset_facts *facts);

/* Of those, only the edges'. */
void columns_place_weights(struct columns *columns, const struct graph *graph,
                           const struct dataset_facts *facts);

#endif
