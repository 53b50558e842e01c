#include "plugin/inputs.h"

#include "base/memory.h"
#include "columns/find.h"

#include <float.h>
#include <inttypes.h>

static void find_named(struct program_input *input, const char *name, const char *place,
                       struct columns *table, struct fault *fault) {
    if (input->declared->vector) {
        columns_find_several(table, name, place, &input->columns, fault);
        return;
    }
    struct column *column = columns_find(table, name, place, fault);
    if (column)
        BUFFER_PUSH(&input->columns, struct column *, column);
}

bool inputs_find(struct inputs *inputs, const bsp_param *param, struct keys *keys, struct columns *tables) {
    bsp_input *declared = param->value;
    struct columns *table = &tables[declared->edges ? OF_EDGES : OF_VERTICES];
    struct text_list names = {0};
    const json_t *given = keys_texts(keys, param->name, &names);
    if (given && (!names.count || (names.count > 1 && !declared->vector)))
        keys_expected(keys, param->name, given,
                      declared->vector ? "a column's name, a pattern, or a list of them"
                                       : "one column's name");
    struct program_input input = {.declared = declared};
    char *place = memory_format("%s: params.%s, of the %s", keys->file, param->name,
                                declared->edges ? "edges" : "vertices");
    for (size_t i = 0; i < (given ? names.count : !!declared->column) && !keys->fault->status; i++)
        find_named(&input, given ? names.items[i] : declared->column, place, table, keys->fault);
    memory_free(place);
    text_list_free(&names);
    declared->width = (int64_t)input_width(&input);
    if (declared->width) {
        inputs->undecided |= declared->vector && table->unread;
        inputs->params[inputs->count] = param->name;
        inputs->each[inputs->count++] = input;
    }
    return given;
}

static bool check_kind(const struct column *column, bsp_type type, const struct columns *table,
                       const char *place, const struct ranks *ranks, struct fault *fault) {
    unsigned kinds = 1 << CELL_INTEGER | 1 << CELL_TRUTH | (type == BSP_INT ? 0 : 1 << CELL_REAL);
    return type == BSP_LABEL || !column->kind || kinds >> column->kind & 1 ||
           (column->kind == CELL_VERTEX && !column->names) ||
           columns_refuse_kind(table, column, kinds, type == BSP_INT ? "whole numbers" : "numbers", place,
                               ranks, fault);
}

bool inputs_check_kinds(const struct inputs *inputs, const struct columns *tables, const char *file,
                        const struct ranks *ranks, struct fault *fault) {
    for (int i = 0; i < inputs->count && !fault->status; i++) {
        const struct program_input *input = &inputs->each[i];
        char *place = memory_format("%s: params.%s", file, inputs->params[i]);
        for (size_t item = 0; item < input_width(input) && !fault->status; item++)
            check_kind(input_column(input, item), input->declared->type,
                       &tables[input->declared->edges ? OF_EDGES : OF_VERTICES], place, ranks, fault);
        memory_free(place);
    }
    return !fault->status;
}

/* The first cell that cannot be read: by the ids of its vertex or its edge, and then by its column. */
struct gap {
    int64_t source, target, item;
    int64_t too_large; /* otherwise it is missing */
};

static const struct gap no_gap = {INT64_MAX, INT64_MAX, INT64_MAX, 0};

static void keep_first(void *into, const void *other, const void *unused) {
    (void)unused;
    const struct gap *a = other;
    struct gap *b = into;
    if (a->source != b->source   ? a->source < b->source
        : a->target != b->target ? a->target < b->target
        : a->item != b->item     ? a->item < b->item
                                 : a->too_large < b->too_large)
        *b = *a;
}

static bool is_too_large(const bsp_input *declared, const struct column *column, cell_t cell) {
    double size = declared->type == BSP_FLOAT ? fabs(column_real(column, cell)) : 0;
    return size > FLT_MAX && isfinite(size);
}

static void find_gaps(struct gap *first, const struct program_input *input, size_t item,
                      const struct graph *graph) {
    const struct column *column = input_column(input, item);
    const bsp_input *declared = input->declared;
    for (slot_t row = 0; row < graph->owned; row++) {
        int64_t at = declared->edges ? graph->out.offsets[row] : row,
                end = declared->edges ? graph->out.offsets[row + 1] : at + 1;
        for (; at < end; at++) {
            cell_t cell = column_cell(column, graph->ids, (size_t)at);
            bool there = column_has_value(column, cell);
            if (there ? is_too_large(declared, column, cell) : !declared->may_lack)
                keep_first(first,
                           &(struct gap){graph->ids[row],
                                         declared->edges ? graph->ids[graph->out.targets[at]] : 0,
                                         (int64_t)item, there},
                           NULL);
        }
    }
}

/* Collective. */
static bool check_values(const struct program_input *input, const char *param, const struct load *load,
                         const char *file, struct fault *fault) {
    struct gap first = no_gap;
#pragma omp parallel for schedule(dynamic)
    for (size_t item = 0; item < input_width(input); item++) {
        struct gap own = no_gap;
        find_gaps(&own, input, item, &load->graph);
#pragma omp critical(first_gap)
        keep_first(&first, &own, NULL);
    }
    ranks_reduce_record(load->graph.ranks, &first, sizeof first, keep_first, NULL);
    if (first.item == no_gap.item)
        return true;
    bool edges = input->declared->edges;
    struct texts ends;
    names_of(load->names, load->graph.ranks, (int64_t[]){first.source, first.target}, 2, &ends);
    fault_record(fault, STATUS_BAD_INPUT,
                 "%s: params.%s: the %s %.*s%s%.*s has %s in the column \"%.200s\"%s", file, param,
                 edges ? "edge from" : "vertex", (int)LESSER(ends.offsets[1], 200), ends.bytes,
                 edges ? " to " : "", edges ? (int)LESSER(ends.offsets[2] - ends.offsets[1], 200) : 0,
                 ends.bytes + ends.offsets[1], first.too_large ? "more than a float holds" : "no value",
                 input_column(input, (size_t)first.item)->name,
                 first.too_large ? ""
                 : edges         ? "; fill it in, or leave such edges out with \"where\""
                                 : "; fill it in, or leave such vertices out with \"keep\"");
    texts_free(&ends);
    return false;
}

bool inputs_check_values(const struct inputs *inputs, const struct load *load, const char *file,
                         struct fault *fault) {
    for (int i = 0; i < inputs->count; i++)
        if (!check_values(&inputs->each[i], inputs->params[i], load, file, fault))
            return false;
    return true;
}

void inputs_free(struct inputs *inputs) {
    for (int i = 0; i < inputs->count; i++)
        buffer_free(&inputs->each[i].columns);
    inputs->count = 0;
}
