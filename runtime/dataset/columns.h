/* The named columns of a graph's vertices, or of its edges. Each is known by name from its table's header on,
 * so a job can be checked early. It has cells only if the job wants it, and then each rank has those of its
 * own share. */
#ifndef DATASET_COLUMNS_H
#define DATASET_COLUMNS_H

#include "base/id_map.h"
#include "dataset/cell.h"
#include "dataset/names.h"

enum table_kind { OF_VERTICES, OF_EDGES, TABLE_KINDS };

/* Files hold these numbers. */
enum column_origin { FROM_TABLE, FROM_IDS, FROM_VALUES, FROM_WEIGHTS, FROM_STEP };

struct column {
    char *name;
    enum column_origin origin;
    size_t place;       /* in its table, from 0; or the step that made it */
    size_t item, items; /* where the table has lists there: which of how many items it is; else 0 */
    bool wanted;
    bool repeated; /* the last one before it that has its name is of its origin too */

    enum cell_kind kind;
    bool untyped;        /* the first file has only nulls there, of no type */
    bool is_time;        /* its numbers are seconds, which a condition may give as a date */
    bool complete;       /* no value is missing */
    cell_t gap;          /* otherwise, a missing one: NO_CELL, unless a program has made that as a value */
    bool has_infinity;   /* the greatest integer stands for it */
    struct names *names; /* its texts, or the names of its vertices; else NULL */
    char *flaw;          /* why it cannot be used, or NULL */

    /* For each own vertex, or each arc of the own rows. Only a directed graph's edges have `in_cells`. */
    cell_t *cells, *in_cells;
};

/* All zero is none. */
struct columns {
    struct buffer all;    /* struct column *, in the table's order and then in that of the steps */
    struct id_map places; /* by the hash of a name: where the last that has it is, or was */
    bool unread;          /* the header has not been seen, so any name may be a column's */
    bool consulted;       /* something has depended on the header */
    bool too_wide;        /* the table has more than can be read */
};

static inline size_t columns_count(const struct columns *columns) {
    return BUFFER_COUNT(&columns->all, struct column *);
}

static inline struct column *columns_at(const struct columns *columns, size_t place) {
    return BUFFER_ITEMS(&columns->all, struct column *)[place];
}

/* The column stays where it is while others are added. */
struct column *columns_add(struct columns *columns, const char *name, enum column_origin origin,
                           size_t place);

/* The same with all that another has but its cells. */
struct column *columns_add_like(struct columns *columns, const struct column *other);

/* A list of the same columns. Truncate it to those, and then forget it. */
struct columns columns_borrow(const struct columns *columns);
void columns_forget(struct columns *columns);

/* The last that is spelled just so, or NULL. */
struct column *columns_named(const struct columns *columns, const char *name);

/* A struct column * for each that is wanted from the table. */
struct buffer columns_to_read(const struct columns *columns);

/* Removes all after the first `count`. */
void columns_truncate(struct columns *columns, size_t count);
void columns_free(struct columns *columns);

/* A vertex's cell. A column of the ids has none of its own. */
static inline cell_t column_cell(const struct column *column, const int64_t *ids, size_t slot) {
    return column->origin == FROM_IDS ? integer_cell(ids[slot]) : column->cells[slot];
}

static inline bool column_lacks(const struct column *column, cell_t cell) {
    return cell == column->gap && !column->complete;
}

/* The same the other way, where NaN counts as missing too. */
static inline bool column_has_value(const struct column *column, cell_t cell) {
    return !column_lacks(column, cell) && (column->kind != CELL_REAL || !isnan(real_of_sort_key(cell)));
}

/* For a column of integers. */
static inline bool column_is_infinite(const struct column *column, cell_t cell) {
    return column->has_infinity && cell_integer(cell) == INT64_MAX;
}

/* The same word for equal values, which 0 and -0 are. */
static inline cell_t column_canonical(const struct column *column, cell_t cell) {
    return column->kind == CELL_REAL && cell == sort_key_of_real(-0.0) ? sort_key_of_real(0) : cell;
}

/* For a column of numbers or truth values. A missing one is NAN. */
static inline double column_real(const struct column *column, cell_t cell) {
    if (column->kind == CELL_REAL || column_lacks(column, cell))
        return column_lacks(column, cell) ? NAN : real_of_sort_key(cell);
    return column_is_infinite(column, cell) ? INFINITY : (double)cell_integer(cell);
}

/* Makes it a column of vertices with these names, which may be NULL. */
void column_show_ids(struct column *column, struct names *names);

/* For people: "whole numbers", "text" and so on. */
const char *column_holds(const struct column *column);

/* A row starts with its keys: a vertex's id; or an edge's source, its target, and the sort key of its weight.
 */
enum { VERTEX_KEYS = 1, EDGE_KEYS = 3 };

static inline size_t keys_of(enum table_kind table) {
    return table == OF_EDGES ? EDGE_KEYS : VERTEX_KEYS;
}

/* Rows of a table on their way to the graph, each on any rank. After its keys, a row has a cell for each
 * column. */
struct cell_rows {
    struct buffer columns; /* struct column * */
    struct buffer words;
};

static inline size_t cell_rows_columns(const struct cell_rows *rows) {
    return BUFFER_COUNT(&rows->columns, struct column *);
}

static inline struct column *cell_rows_column(const struct cell_rows *rows, size_t place) {
    return BUFFER_ITEMS(&rows->columns, struct column *)[place];
}

void cell_rows_free(struct cell_rows *rows);

#endif
