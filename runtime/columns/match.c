#include "columns/match.h"

#include "base/memory.h"
#include "columns/find.h"
#include "read/cells/value.h"

#include <inttypes.h>

static struct value value_for(const struct condition *condition, const struct column *column) {
    struct value value = value_of_condition(condition);
    if (column->is_time && value.kind == CELL_TEXT && !value_of_time(condition->value, false, &value))
        value_of_time(condition->value, true, &value);
    return value;
}

/* What the value would have to be, or NULL if it suits. Any value can be spelled as text, but texts are not
 * in the order of numbers. */
static const char *mismatch(const struct condition *condition, const struct column *column) {
    enum cell_kind value = value_for(condition, column).kind;
    if (!column->kind)
        return NULL;
    if (column->names)
        return kind_is_number(value) && condition_orders(condition) ? "numbers, or its value in single quotes"
                                                                    : NULL;
    if (column->kind == CELL_TRUTH)
        return value == CELL_TRUTH ? NULL : "true or false as its value";
    return kind_is_number(value) ? NULL
           : column->is_time     ? "seconds, or a date such as 2031-05-17, as its value"
                                 : "a number as its value";
}

const struct column *condition_find_column(const struct condition *condition, struct columns *columns,
                                           const char *place, const struct ranks *ranks,
                                           struct fault *fault) {
    char *whole = memory_format("%s: \"%.200s\"", place, condition->text);
    const struct column *column = columns_find(columns, condition->column, whole, fault);
    const char *needed = column ? mismatch(condition, column) : NULL;
    if (needed)
        columns_refuse_kind(columns, column, column->names ? 1 << CELL_INTEGER | 1 << CELL_REAL : 0, needed,
                            whole, ranks, fault);
    memory_free(whole);
    return needed ? NULL : column;
}

static struct value value_in(const struct column *column, cell_t cell) {
    if (column->kind == CELL_REAL || column_is_infinite(column, cell))
        return (struct value){CELL_REAL, sort_key_of_real(column_real(column, cell))};
    return (struct value){CELL_INTEGER, cell};
}

void condition_apply(const struct condition *condition, const struct column *column,
                     const struct graph *graph, uint8_t *flags) {
    struct value value = value_for(condition, column);
    int among_equals = 0; /* a text that the column lacks comes just before the first that is not below it */
    if (column->names) {
        value = (struct value){
            CELL_INTEGER, integer_cell(names_count_below(column->names, graph->ranks, condition->value))};
        among_equals = names_find(column->names, graph->ranks, condition->value) < 0;
    }
#pragma omp parallel for schedule(static)
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        cell_t cell = column_cell(column, graph->ids, slot);
        int order = values_order(value_in(column, cell), value);
        flags[slot] &=
            column_has_value(column, cell) && condition_accepts(condition, order ? order : among_equals);
    }
}

/* Collective: the least value from `from` on, or the greatest. False if there is none. */
static bool find_extreme(const struct column *column, const struct graph *graph, const uint8_t *flags,
                         cell_t from, enum reduction which, cell_t *found) {
    bool any = false;
    cell_t best = which == REDUCE_MIN ? UINT64_MAX : 0;
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        cell_t cell = column_cell(column, graph->ids, slot);
        if (!flags[slot] || !column_has_value(column, cell) || cell < from)
            continue;
        any = true;
        best = which == REDUCE_MIN ? LESSER(best, cell) : GREATER(best, cell);
    }
    *found = integer_cell(ranks_reduce(graph->ranks, which, cell_integer(best)));
    return ranks_reduce(graph->ranks, REDUCE_MAX, any);
}

/* Collective. */
static void print_cell(struct buffer *text, const char *lead, const struct column *column, cell_t cell,
                       const struct ranks *ranks) {
    struct texts name;
    names_of(column->names, ranks, &(int64_t){cell_integer(cell)}, 1, &name);
    if (column->kind == CELL_TRUTH)
        buffer_print(text, "%s%s", lead, cell_integer(cell) ? "true" : "false");
    else if (value_in(column, cell).kind == CELL_REAL)
        buffer_print(text, "%s%.10g", lead, column_real(column, cell));
    else
        buffer_print(text, column->names ? "%s\"%.*s\"" : "%s%.*s", lead, (int)LESSER(name.offsets[1], 60),
                     name.bytes);
    texts_free(&name);
}

void column_describe_values(const struct column *column, const struct graph *graph, const uint8_t *flags,
                            struct buffer *text) {
    enum { MOST_LISTED = 12 };
    cell_t cell, greatest;
    if (!find_extreme(column, graph, flags, 0, REDUCE_MAX, &greatest)) {
        buffer_print(text, "none has a value in \"%.200s\"", column->name);
        return;
    }
    find_extreme(column, graph, flags, 0, REDUCE_MIN, &cell);
    bool listing = column->names || cell == greatest;
    buffer_print(text, "there \"%.200s\" %s", column->name, listing ? "is" : "runs from");
    print_cell(text, " ", column, cell, graph->ranks);
    for (int listed = 1; listing && cell < greatest && listed < MOST_LISTED; listed++) {
        find_extreme(column, graph, flags, cell + 1, REDUCE_MIN, &cell);
        print_cell(text, cell < greatest ? ", " : " or ", column, cell, graph->ranks);
    }
    if (cell < greatest)
        print_cell(text, listing ? " and so on to " : " to ", column, greatest, graph->ranks);
}
