/* The rows go to the ranks of both their ends. There the graph's own builder sorts their numbers into lists
 * of arcs, in the place of weights, and each list is then walked beside the graph's row. */
#include "columns/place.h"

#include "base/cpu.h"
#include "base/exact_sum.h"
#include "base/memory.h"
#include "partition/deliver.h"

#include <stdlib.h>

enum { SOURCE, TARGET, WEIGHT, ROWS_PER_TASK = 256 };

struct placing {
    const struct cell_rows *rows;
    size_t columns, width;
    enum repeats repeats;
    bool weighted;
    int64_t *overflows; /* a flag for each column */
};

static const cell_t *row_at(const struct placing *p, double number) {
    return BUFFER_ITEMS(&p->rows->words, cell_t) + (size_t)number * p->width;
}

static struct edge_list number_edges(const struct placing *p, const struct graph *graph) {
    struct edge_list edges = {0};
    size_t count = BUFFER_COUNT(&p->rows->words, cell_t) / p->width;
#pragma omp parallel
    {
        struct edge_list own = {0};
#pragma omp for schedule(static) nowait
        for (size_t number = 0; number < count; number++) {
            const cell_t *row = row_at(p, (double)number);
            slot_t source = id_map_find(&graph->slot_of, (int64_t)row[SOURCE]),
                   target = id_map_find(&graph->slot_of, (int64_t)row[TARGET]);
            if (source != ID_ABSENT && target != ID_ABSENT)
                edge_list_add(&own, source, target, (double)number);
        }
#pragma omp critical(number_edges)
        edge_list_take(&edges, &own);
    }
    return edges;
}

/* Parallel arcs stand in order of weight, and those that weigh the same get an order by their cells. */
static int compare_rows(const void *one, const void *other, void *context) {
    const struct placing *p = context;
    const cell_t *a = row_at(p, *(const double *)one), *b = row_at(p, *(const double *)other);
    size_t word = p->weighted ? WEIGHT : EDGE_KEYS;
    while (word + 1 < p->width && a[word] == b[word])
        word++;
    return ORDER(a[word], b[word]);
}

/* A missing value adds nothing. */
static cell_t merge_cells(const struct placing *p, size_t column, const double *numbers, size_t count,
                          struct exact_sum *reals) {
    enum cell_kind kind = p->repeats == REPEATS_SUM ? cell_rows_column(p->rows, column)->kind : CELL_UNKNOWN;
    cell_t least = NO_CELL;
    __int128 sum = 0;
    for (size_t i = 0; i < count; i++) {
        cell_t cell = row_at(p, numbers[i])[EDGE_KEYS + column];
        least = cell_least(least, cell);
        if (cell != NO_CELL && kind == CELL_REAL)
            exact_sum_add(reals, real_of_sort_key(cell));
        else if (cell != NO_CELL && kind == CELL_INTEGER)
            sum += cell_integer(cell);
    }
    if (sum > INT64_MAX || sum <= INT64_MIN)
        SHARED_STORE(&p->overflows[column], 1);
    return least == NO_CELL       ? NO_CELL
           : kind == CELL_REAL    ? sort_key_of_real(exact_sum_take(reals))
           : kind == CELL_INTEGER ? integer_cell((int64_t)sum)
                                  : least;
}

/* The first of these rows that has the arc's weight, or `last`. An arc that a program has added has none. */
static int64_t first_of_weight(const struct placing *p, const double *numbers, int64_t first, int64_t last,
                               double weight) {
    while (p->weighted && p->repeats != REPEATS_SUM && first < last &&
           real_of_sort_key(row_at(p, numbers[first])[WEIGHT]) != weight)
        first++;
    return first;
}

/* One way of a graph, with each column's cells for it. */
struct way {
    const struct arcs *arcs;
    struct arcs numbered;
    cell_t **cells;
};

static void place_row(const struct placing *p, const struct way *way, slot_t row, struct exact_sum *reals) {
    const slot_t *targets = way->numbered.targets;
    double *numbers = way->numbered.weights;
    int64_t next = way->numbered.offsets[row], end = way->numbered.offsets[row + 1], sorted = next;
    for (int64_t arc = way->arcs->offsets[row]; arc < way->arcs->offsets[row + 1]; arc++) {
        while (next < end && targets[next] < way->arcs->targets[arc])
            next++;
        int64_t last = GREATER(next, sorted);
        while (last < end && targets[last] == way->arcs->targets[arc])
            last++;
        if (last == next || targets[next] != way->arcs->targets[arc])
            continue;
        __builtin_prefetch(row_at(p, numbers[LESSER(next + ARCS_PADDING, end - 1)]) + EDGE_KEYS);
        if (p->repeats == REPEATS_KEEP && sorted < last && last - next > 1)
            qsort_r(numbers + next, (size_t)(last - next), sizeof *numbers, compare_rows, (void *)p);
        sorted = last;
        int64_t match = first_of_weight(p, numbers, next, last, arcs_weight(way->arcs, arc));
        if (match == last)
            continue;
        next = p->repeats == REPEATS_KEEP ? match : next;
        size_t count = p->repeats == REPEATS_KEEP ? 1 : (size_t)(last - next);
        for (size_t i = 0; i < p->columns; i++)
            way->cells[i][arc] = count == 1 ? row_at(p, numbers[next])[EDGE_KEYS + i]
                                            : merge_cells(p, i, numbers + next, count, reals);
        next += (int64_t)count;
    }
}

static void place_way(const struct placing *p, struct way *way, slot_t owned, bool in) {
    way->cells = NEW(cell_t *, p->columns);
    for (size_t i = 0; i < p->columns; i++) {
        struct column *column = cell_rows_column(p->rows, i);
        *(in ? &column->in_cells : &column->cells) = way->cells[i] =
            NEW_ZEROED(cell_t, (size_t)way->arcs->offsets[owned]);
    }
#pragma omp parallel
    {
        struct exact_sum reals = {0};
#pragma omp for schedule(dynamic, ROWS_PER_TASK)
        for (slot_t row = 0; row < owned; row++)
            place_row(p, way, row, &reals);
        buffer_free(&reals.parts);
    }
    memory_free(way->cells);
    arcs_free(&way->numbered);
}

void columns_place_edges(struct cell_rows *rows, const struct graph *graph, enum repeats repeats) {
    size_t columns = cell_rows_columns(rows);
    if (!columns)
        return;
    struct placing p = {
        rows, columns, EDGE_KEYS + columns, repeats, graph->out.weights, NEW_ZEROED(int64_t, columns)};
    partition_deliver_buffer(graph->partition, graph->ranks, &rows->words, p.width * sizeof(cell_t), true);
    struct edge_list edges = number_edges(&p, graph);
    struct way out = {.arcs = &graph->out}, in = {.arcs = &graph->in};
    arcs_from_edges(&out.numbered, graph->directed ? &in.numbered : NULL, &edges,
                    &(struct arc_rules){graph->owned, graph->slots, REPEATS_KEEP, false, true});
    place_way(&p, &out, graph->owned, false);
    if (graph->directed)
        place_way(&p, &in, graph->owned, true);
    ranks_reduce_array(graph->ranks, REDUCE_MAX, p.overflows, columns);
    for (size_t i = 0; i < columns; i++)
        if (p.overflows[i] && !cell_rows_column(rows, i)->flaw)
            cell_rows_column(rows, i)->flaw =
                memory_format("its sum over some merged edges does not fit 64 bits");
    memory_free(p.overflows);
    cell_rows_free(rows);
}

struct cell_rows columns_edge_rows(const struct columns *columns, const struct graph *graph,
                                   const int64_t *labels) {
    struct cell_rows rows = {0};
    for (size_t place = 0; place < columns_count(columns); place++)
        if (column_has_rows(columns_at(columns, place)))
            BUFFER_PUSH(&rows.columns, struct column *, columns_at(columns, place));
    size_t count = cell_rows_columns(&rows);
    const int64_t *ends = labels ? labels : graph->ids;
    for (slot_t row = 0; count && row < graph->owned; row++) {
        for (int64_t arc = graph->out.offsets[row]; arc < graph->out.offsets[row + 1]; arc++) {
            slot_t target = graph->out.targets[arc];
            if (!graph_row_stands_for(graph, row, target) || (labels && ends[row] == ends[target]))
                continue;
            cell_t *words = buffer_extend(&rows.words, (EDGE_KEYS + count) * sizeof *words);
            words[SOURCE] = (cell_t)ends[row];
            words[TARGET] = (cell_t)ends[target];
            words[WEIGHT] = sort_key_of_real(arcs_weight(&graph->out, arc));
            for (size_t i = 0; i < count; i++)
                words[EDGE_KEYS + i] = cell_rows_column(&rows, i)->cells[arc];
        }
    }
    return rows;
}
