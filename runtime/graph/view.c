#include "graph/view.h"

#include "base/cpu.h"
#include "base/memory.h"

enum { ROWS_PER_TASK = 512 };

/* How rows are derived from one set of arcs, or from two merged. */
struct recipe {
    const struct arcs *first, *second;
    bool distinct; /* of parallel arcs, only the lightest */
    bool drop_loops;
    bool loops_once;  /* a loop stands in both sets, and is taken from the first alone */
    bool reciprocity; /* an arc weighs the number of sets that have it */
};

/* Counts a row, or, given `to`, writes it. */
ALWAYS_INLINE int64_t merge_row(const struct recipe *recipe, slot_t row, const struct arcs *to) {
    const struct arcs *a = recipe->first, *b = recipe->second ? recipe->second : a;
    int64_t i = a->offsets[row], i_end = a->offsets[row + 1];
    int64_t j = b->offsets[row], j_end = recipe->second ? b->offsets[row + 1] : j;
    int64_t start = to ? to->offsets[row] : 0, at = start;
    slot_t last = ID_ABSENT;
    bool last_from_first = false;
    while (i < i_end || j < j_end) {
        bool from_first = j == j_end || (i < i_end && (a->targets[i] != b->targets[j]
                                                           ? a->targets[i] < b->targets[j]
                                                           : arcs_weight(a, i) <= arcs_weight(b, j)));
        const struct arcs *from = from_first ? a : b;
        int64_t arc = from_first ? i++ : j++;
        slot_t target = from->targets[arc];
        if (target == row && (recipe->drop_loops || (recipe->loops_once && !from_first)))
            continue;
        if (recipe->distinct && target == last) {
            if (to && recipe->reciprocity && from_first != last_from_first)
                to->weights[at - 1] = 2;
            continue;
        }
        if (to)
            to->targets[at] = target;
        if (to && to->weights)
            to->weights[at] = arcs_weight(from, arc);
        at++;
        last = target;
        last_from_first = from_first;
    }
    return at - start;
}

/* The same for the common case: all that goes is a loop, if there is one. */
static int64_t copy_row_without_loop(const struct arcs *from, slot_t row, const struct arcs *to) {
    int64_t begin = from->offsets[row], end = from->offsets[row + 1], loop = arcs_seek(from, row, row);
    int64_t after = loop + (loop < end && from->targets[loop] == row);
    size_t before_count = (size_t)(loop - begin), after_count = (size_t)(end - after);
    if (to) {
        slot_t *targets =
            mempcpy(to->targets + to->offsets[row], from->targets + begin, before_count * sizeof *targets);
        memcpy(targets, from->targets + after, after_count * sizeof *targets);
    }
    if (to && to->weights) {
        double *weights =
            mempcpy(to->weights + to->offsets[row], from->weights + begin, before_count * sizeof *weights);
        memcpy(weights, from->weights + after, after_count * sizeof *weights);
    }
    return (int64_t)(before_count + after_count);
}

static struct arcs keep(struct view *view, const struct graph *graph, struct arcs *arcs) {
    arcs_index(arcs, graph->owned, graph->slots);
    return view->made[view->made_count++] = *arcs;
}

static struct arcs derive(struct view *view, const struct graph *graph, struct recipe recipe) {
    bool plain = !recipe.second && !graph->multiple;
    struct arcs arcs = {.offsets = NEW(int64_t, (size_t)graph->slots + 1)};
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < graph->slots; row++)
        arcs.offsets[row + 1] =
            plain ? copy_row_without_loop(recipe.first, row, NULL) : merge_row(&recipe, row, NULL);
    arcs_allocate(&arcs, graph->slots, recipe.first->weights || recipe.reciprocity);
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < graph->slots; row++)
        plain ? copy_row_without_loop(recipe.first, row, &arcs) : merge_row(&recipe, row, &arcs);
    return keep(view, graph, &arcs);
}

ALWAYS_INLINE bool ranks_above(const int64_t *degrees, const int64_t *ids, slot_t one, slot_t other) {
    return degrees[one] != degrees[other] ? degrees[one] > degrees[other] : ids[one] > ids[other];
}

/* Collective. Parts the arcs of a simple undirected graph into those that lead up, to the greater (degree,
 * id), and those that lead down. */
static void orient(struct view *view, const struct graph *graph, struct arcs both,
                   struct transfer *transfer) {
    int64_t *degrees = NEW(int64_t, graph->slots);
    for (slot_t row = 0; row < graph->owned; row++)
        degrees[row] = arcs_degree(&both, row);
    graph_share(graph, transfer, degrees);
    struct arcs parts[2] = {{.offsets = NEW(int64_t, (size_t)graph->slots + 1)},
                            {.offsets = NEW(int64_t, (size_t)graph->slots + 1)}};
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < graph->slots; row++) {
        int64_t up = 0;
        for (int64_t arc = both.offsets[row]; arc < both.offsets[row + 1]; arc++)
            up += ranks_above(degrees, graph->ids, both.targets[arc], row);
        parts[BSP_OUT].offsets[row + 1] = up;
        parts[BSP_IN].offsets[row + 1] = arcs_degree(&both, row) - up;
    }
    arcs_allocate(&parts[BSP_OUT], graph->slots, both.weights);
    arcs_allocate(&parts[BSP_IN], graph->slots, both.weights);
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < graph->slots; row++) {
        int64_t next[] = {parts[BSP_OUT].offsets[row], parts[BSP_IN].offsets[row]};
        for (int64_t arc = both.offsets[row]; arc < both.offsets[row + 1]; arc++) {
            bsp_direction way = ranks_above(degrees, graph->ids, both.targets[arc], row) ? BSP_OUT : BSP_IN;
            if (both.weights)
                parts[way].weights[next[way]] = both.weights[arc];
            parts[way].targets[next[way]++] = both.targets[arc];
        }
    }
    memory_free(degrees);
    view->ways[BSP_OUT] = keep(view, graph, &parts[BSP_OUT]);
    view->ways[BSP_IN] = keep(view, graph, &parts[BSP_IN]);
    view->symmetric = false;
}

void view_make(struct view *view, const struct graph *graph, unsigned wishes, bool both,
               struct transfer *transfer) {
    bool simple = view_is_simple(wishes), reciprocity = wishes & BSP_RECIPROCITY;
    *view = (struct view){.symmetric = !graph->directed || view_reshapes(wishes)};
    struct arcs out = graph->out, in = graph->in;
    if (!view_is_weighted(wishes) || reciprocity)
        out.weights = in.weights = NULL;
    if (graph->directed && view->symmetric) {
        out = derive(view, graph,
                     (struct recipe){&out, &in, simple || !graph->multiple, simple, true, reciprocity});
    } else if (simple && (graph->multiple || graph->counts.loops)) {
        out = derive(view, graph, (struct recipe){&out, .distinct = true, .drop_loops = true});
        if (graph->directed)
            in = derive(view, graph, (struct recipe){&in, .distinct = true, .drop_loops = true});
    }
    view->ways[BSP_OUT] = out;
    view->ways[BSP_IN] = view->symmetric ? out : in;
    if (view->symmetric)
        view->ways[BSP_BOTH] = out;
    else if (both)
        view->ways[BSP_BOTH] = derive(view, graph, (struct recipe){.first = &out, .second = &in});
    if (wishes & BSP_ORIENTED)
        orient(view, graph, out, transfer);

    const struct arcs *seen = &view->ways[BSP_OUT];
    struct weight_range weights =
        seen->weights == graph->out.weights ? graph->weights : graph_weigh(graph, seen);
    view->whole = (bsp_graph){graph->counts.vertices,
                              ranks_reduce(graph->ranks, REDUCE_SUM, seen->offsets[graph->owned]),
                              graph->directed,
                              weights.least,
                              weights.greatest,
                              weights.mean,
                              simple ? 0 : graph->counts.loops};
}

void view_free(struct view *view) {
    for (int i = 0; i < view->made_count; i++)
        arcs_free(&view->made[i]);
    *view = (struct view){0};
}
