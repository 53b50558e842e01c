#include "engine/vertices/input_items.h"

#include "base/memory.h"
#include "program/message.h"

#include <omp.h>

enum { ROWS_PER_TASK = 256 };

struct input_items {
    const struct program *program;
    struct buffer blocks;
};

static void put_item(void *items, size_t place, bsp_type type, const struct column *column, cell_t cell,
                     bool there) {
    there = there && column_has_value(column, cell);
    if (type == BSP_REAL)
        ((double *)items)[place] = there ? column_real(column, cell) : NAN;
    else if (type == BSP_FLOAT)
        ((float *)items)[place] = there ? (float)column_real(column, cell) : NAN;
    else
        ((int64_t *)items)[place] = there ? cell_integer(column_canonical(column, cell)) : BSP_MISSING;
}

static void *vertex_items(const struct program_input *input, const struct graph *first,
                          const struct graph *graph) {
    size_t width = input_width(input);
    bsp_type type = input->declared->type;
    void *items = memory_new(graph->owned * width, type_size(type));
#pragma omp parallel for schedule(static)
    for (size_t start = 0; start < graph->owned; start += ROWS_PER_TASK) {
        slot_t old[ROWS_PER_TASK];
        size_t count = LESSER(graph->owned - start, ROWS_PER_TASK);
        for (size_t i = 0; i < count; i++)
            old[i] = graph == first ? (slot_t)(start + i) : graph_own_slot(first, graph->ids[start + i]);
        for (size_t item = 0; item < width; item++) {
            const struct column *column = input_column(input, item);
            for (size_t i = 0; i < count; i++)
                put_item(items, (start + i) * width + item, type, column,
                         old[i] == ID_ABSENT ? NO_CELL : column_cell(column, first->ids, old[i]),
                         old[i] != ID_ABSENT);
        }
    }
    return items;
}

/* One way of the view, and how it has come of the first graph's arcs. */
struct way {
    const struct program_input *input;
    const struct graph *first, *graph;
    const struct arcs *arcs;
    bool from[2];  /* the out-arcs, and the in-arcs */
    bool merged;   /* parallel arcs are one */
    bool weighted; /* otherwise those of the two sets stand one after the other */
};

/* Some parallel arcs of the first graph, in each of its two sets. */
struct sources {
    int64_t next[2], end[2];
};

static const struct arcs *set_of(const struct graph *graph, int set) {
    return set == BSP_OUT ? &graph->out : &graph->in;
}

static cell_t cell_at(const struct column *column, int set, int64_t arc) {
    return (set == BSP_OUT ? column->cells : column->in_cells)[arc];
}

/* A loop stands in both sets, and counts once. */
static struct sources find_sources(const struct way *way, slot_t row, slot_t target) {
    struct sources sources = {0};
    if (way->graph != way->first) {
        row = graph_own_slot(way->first, way->graph->ids[row]);
        target = id_map_find(&way->first->slot_of, way->graph->ids[target]);
    }
    for (int set = BSP_OUT; set <= BSP_IN && row != ID_ABSENT && target != ID_ABSENT; set++) {
        if (!way->from[set] || (set == BSP_IN && way->from[BSP_OUT] && row == target))
            continue;
        const struct arcs *arcs = set_of(way->first, set);
        int64_t end = sources.next[set] = arcs_seek(arcs, row, target);
        while (end < arcs->offsets[row + 1] && arcs->targets[end] == target)
            end++;
        sources.end[set] = end;
    }
    return sources;
}

/* The next of them that has the weight of that arc of the view. */
static struct sources take_source(const struct way *way, struct sources *left, int64_t arc) {
    struct sources one = {0};
    for (int set = BSP_OUT; set <= BSP_IN; set++) {
        int64_t next = left->next[set];
        if (next < left->end[set] &&
            (!way->weighted || arcs_weight(set_of(way->first, set), next) == arcs_weight(way->arcs, arc))) {
            one.next[set] = next;
            one.end[set] = ++left->next[set];
            break;
        }
    }
    return one;
}

/* All of them, once, if the lightest has the weight of that arc of the view. */
static struct sources take_merged(const struct way *way, struct sources *left, int64_t arc) {
    struct sources all = *left;
    double least = INFINITY;
    for (int set = BSP_OUT; set <= BSP_IN; set++)
        if (all.next[set] < all.end[set])
            least = fmin(least, arcs_weight(set_of(way->first, set), all.next[set]));
    if (way->weighted && least != arcs_weight(way->arcs, arc))
        return (struct sources){0};
    *left = (struct sources){0};
    return all;
}

/* Of several values the least stays, as the weight does. */
static void put_edge(const struct way *way, const struct sources *sources, void *items, size_t place) {
    size_t width = input_width(way->input);
    for (size_t item = 0; item < width; item++) {
        const struct column *column = input_column(way->input, item);
        cell_t least = NO_CELL;
        for (int set = BSP_OUT; set <= BSP_IN; set++)
            for (int64_t arc = sources->next[set]; arc < sources->end[set]; arc++)
                least = cell_least(least, cell_at(column, set, arc));
        put_item(items, place * width + item, way->input->declared->type, column, least, least != NO_CELL);
    }
}

/* In any order, parallel arcs stand together, and as they do in the row. */
static void fill_row(const struct way *way, slot_t row, const uint32_t *order, void *items) {
    int64_t begin = way->arcs->offsets[row];
    int own_set = way->from[BSP_OUT] ? BSP_OUT : BSP_IN;
    bool derived = way->arcs->targets != set_of(way->first, own_set)->targets;
    struct sources left = {0};
    slot_t last = ID_ABSENT;
    for (int64_t place = begin; place < way->arcs->offsets[row + 1]; place++) {
        int64_t arc = order ? begin + order[place - begin] : place;
        struct sources own = {0};
        if (derived) {
            left = way->arcs->targets[arc] == last ? left : find_sources(way, row, way->arcs->targets[arc]);
            last = way->arcs->targets[arc];
            own = (way->merged ? take_merged : take_source)(way, &left, arc);
        } else {
            own.next[own_set] = arc;
            own.end[own_set] = arc + 1;
        }
        put_edge(way, &own, items, (size_t)place);
    }
}

static void *edge_items(const struct way *way, bsp_direction direction, struct edge_order *order) {
    void *items = memory_new((size_t)way->arcs->offsets[way->graph->owned] * input_width(way->input),
                             type_size(way->input->declared->type));
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < way->graph->owned; row++)
        fill_row(way, row, edge_order_of(order, omp_get_thread_num(), direction, row), items);
    return items;
}

struct input_items *input_items_new(const struct program *program, const struct graph *first,
                                    const struct graph *graph, const struct view *view,
                                    struct edge_order *order) {
    struct input_items *items = NEW(struct input_items, 1);
    *items = (struct input_items){.program = program};
    unsigned wishes = program->declared->view;
    bool both = first->directed && view_reshapes(wishes);
    for (const struct program_input *input = program->inputs; input < program->inputs + program->input_count;
         input++) {
        bsp_input *declared = input->declared;
        for (bsp_direction direction = BSP_OUT;
             direction <= (declared->edges && !view->symmetric ? BSP_IN : BSP_OUT); direction++) {
            bool in = first->directed && direction == BSP_IN;
            struct way way = {input,
                              first,
                              graph,
                              &view->ways[direction],
                              {both || !in, both || in},
                              view_is_simple(wishes) || !first->multiple,
                              view_is_weighted(wishes) && !(wishes & BSP_RECIPROCITY)};
            declared->items_[BSP_IN] = declared->items_[direction] = BUFFER_PUSH(
                &items->blocks, void *,
                declared->edges ? edge_items(&way, direction, order) : vertex_items(input, first, graph));
        }
        int32_t type = declared->type == BSP_LABEL ? BSP_INT : (int32_t)declared->type;
        declared->bound_ = declared->edges ? -type : type;
    }
    return items;
}

void input_items_free(struct input_items *items) {
    if (!items)
        return;
    for (int i = 0; i < items->program->input_count; i++)
        items->program->inputs[i].declared->bound_ = 0;
    buffer_free_blocks(&items->blocks);
    memory_free(items);
}

static uint64_t hash_column(const struct column *column, bool edges, const struct graph *graph) {
    uint64_t sum = 0;
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK) reduction(+ : sum)
    for (slot_t row = 0; row < graph->owned; row++) {
        uint64_t source = hash_mix((uint64_t)graph->ids[row]);
        if (!edges)
            sum += hash_mix(source + column_cell(column, graph->ids, row));
        uint64_t before = 0; /* the parallel arcs' order counts, since edges' states follow it */
        for (int64_t arc = graph->out.offsets[row]; edges && arc < graph->out.offsets[row + 1]; arc++) {
            slot_t target = graph->out.targets[arc];
            before = arc > graph->out.offsets[row] && target == graph->out.targets[arc - 1] ? before + 1 : 0;
            sum += hash_mix(hash_mix(hash_mix(source + (uint64_t)graph->ids[target]) + before) +
                            column->cells[arc]);
        }
    }
    return (uint64_t)ranks_reduce(graph->ranks, REDUCE_SUM, (int64_t)sum);
}

uint64_t inputs_fingerprint(const struct program *program, const struct graph *first) {
    uint64_t hash = 0;
    for (const struct program_input *input = program->inputs; input < program->inputs + program->input_count;
         input++)
        for (size_t item = 0; item < input_width(input); item++)
            hash = hash_mix(hash + 1) + hash_column(input_column(input, item), input->declared->edges, first);
    return hash;
}
