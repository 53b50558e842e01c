#include "columns/place.h"

#include "base/memory.h"
#include "partition/deliver.h"

struct placing {
    const struct cell_rows *rows;
    const struct graph *graph;
    int64_t *clashes; /* for each column: the least id that has two values, or INT64_MAX */
};

/* A thread takes as many columns as fill a row's cache line. */
static void take_vertices(void *context, const void *records, size_t count) {
    enum { COLUMNS_AT_ONCE = 8 };
    const struct placing *p = context;
    const cell_t *words = records;
    size_t columns = cell_rows_columns(p->rows), width = VERTEX_KEYS + columns;
    slot_t *slots = NEW(slot_t, count);
    for (size_t row = 0; row < count; row++)
        slots[row] = graph_own_slot(p->graph, (int64_t)words[row * width]);
#pragma omp parallel for schedule(dynamic) if (columns > COLUMNS_AT_ONCE)
    for (size_t first = 0; first < columns; first += COLUMNS_AT_ONCE) {
        for (size_t row = 0; row < count; row++) {
            for (size_t i = first; slots[row] != ID_ABSENT && i < LESSER(first + COLUMNS_AT_ONCE, columns);
                 i++) {
                cell_t given = words[row * width + VERTEX_KEYS + i],
                       *cell = &cell_rows_column(p->rows, i)->cells[slots[row]];
                if (*cell == NO_CELL)
                    *cell = given;
                else if (given != NO_CELL && given != *cell)
                    p->clashes[i] = LESSER(p->clashes[i], p->graph->ids[slots[row]]);
            }
        }
    }
    memory_free(slots);
}

void columns_place_vertices(struct cell_rows *rows, const struct graph *graph, const struct names *names) {
    size_t columns = cell_rows_columns(rows), size = (VERTEX_KEYS + columns) * sizeof(cell_t);
    if (!columns)
        return;
    struct placing p = {rows, graph, NEW(int64_t, columns)};
    for (size_t i = 0; i < columns; i++) {
        cell_rows_column(rows, i)->cells = NEW_ZEROED(cell_t, graph->owned);
        p.clashes[i] = INT64_MAX;
    }
    partition_deliver(graph->partition, graph->ranks,
                      (struct records_to_deliver){rows->words.data, rows->words.size / size, size, false},
                      take_vertices, &p);
    ranks_reduce_array(graph->ranks, REDUCE_MIN, p.clashes, columns);
    for (size_t i = 0; i < columns; i++) {
        if (p.clashes[i] == INT64_MAX || cell_rows_column(rows, i)->flaw)
            continue;
        struct texts name;
        names_of(names, graph->ranks, &p.clashes[i], 1, &name);
        cell_rows_column(rows, i)->flaw =
            memory_format("the vertex %.*s has two rows with different values; expected one",
                          (int)LESSER(name.offsets[1], 200), name.bytes);
        texts_free(&name);
    }
    memory_free(p.clashes);
    cell_rows_free(rows);
}

static cell_t *cells_of(const double *reals, size_t count, enum cell_kind kind) {
    cell_t *cells = NEW(cell_t, count);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < count; i++) {
        double real = reals ? reals[i] : 1;
        cells[i] = isnan(real)         ? NO_CELL
                   : kind == CELL_REAL ? sort_key_of_real(real)
                                       : integer_cell((int64_t)real);
    }
    return cells;
}

/* Collective. */
static enum cell_kind kind_of(const double *reals, size_t count, const struct ranks *ranks) {
    bool whole = true;
    for (size_t i = 0; reals && whole && i < count; i++)
        whole = isnan(reals[i]) || real_is_whole(reals[i]);
    return ranks_reduce(ranks, REDUCE_MIN, whole) ? CELL_INTEGER : CELL_REAL;
}

static void place_own(struct column *column, const struct graph *graph, const struct fault *flaw) {
    bool of_edges = column->origin == FROM_WEIGHTS;
    const double *reals = of_edges ? graph->out.weights : graph->values;
    size_t count = of_edges ? (size_t)graph->out.offsets[graph->owned] : graph->owned;
    column->kind = kind_of(reals, count, graph->ranks);
    column->cells = reals || of_edges ? cells_of(reals, count, column->kind) : NEW_ZEROED(cell_t, count);
    if (of_edges && graph->directed)
        column->in_cells = cells_of(graph->in.weights, (size_t)graph->in.offsets[graph->owned], column->kind);
    memory_free(column->flaw);
    column->flaw = flaw->status ? memory_format("%s", flaw->text) : NULL;
}

void columns_place_weights(struct columns *columns, const struct graph *graph,
                           const struct dataset_facts *facts) {
    for (size_t place = 0; place < columns_count(columns); place++)
        if (columns_at(columns, place)->wanted && columns_at(columns, place)->origin == FROM_WEIGHTS)
            place_own(columns_at(columns, place), graph, &facts->flaws[FLAW_WEIGHT]);
}

void columns_place_own(struct columns *columns, const struct graph *graph, struct names *names,
                       const struct dataset_facts *facts) {
    for (size_t place = 0; place < columns_count(&columns[OF_VERTICES]); place++) {
        struct column *column = columns_at(&columns[OF_VERTICES], place);
        if (column->origin == FROM_IDS)
            column_show_ids(column, names);
        else if (column->wanted && column->origin == FROM_VALUES)
            place_own(column, graph, &facts->flaws[FLAW_VALUE]);
    }
    columns_place_weights(&columns[OF_EDGES], graph, facts);
}
