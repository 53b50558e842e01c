/* A rank's slots keep the order that their vertices have in the file, so a stored row stays sorted once its
 * own vertices have been moved before its mirrors. */
#include "load/prepared.h"

#include "base/fatal.h"
#include "base/memory.h"
#include "graph/hubs.h"

enum { ROWS_PER_TASK = 256 };
enum role { STRANGER, OWN, MIRROR };

/* The checksums were right, so only a file that was made by other means can get here. */
static slot_t checked_target(const struct prepared *prepared, slot_t target) {
    if (__builtin_expect(target >= prepared->count, 0))
        fatal("the .bspg file has an edge to a vertex that it lacks; prepare the graph again");
    return target;
}

void prepared_list_edges(const struct prepared *prepared, const struct ranks *ranks, int64_t stride,
                         struct edge_list *edges) {
    const struct arcs *out = &prepared->out;
    uint64_t total = (uint64_t)out->offsets[prepared->count];
    int64_t arc = (int64_t)share_start(total, (uint64_t)ranks->rank, (uint64_t)ranks->size);
    int64_t end = (int64_t)share_start(total, (uint64_t)ranks->rank + 1, (uint64_t)ranks->size);
    for (slot_t row = 0; arc < end; arc += stride) {
        while (out->offsets[row + 1] <= arc)
            row++;
        if (prepared->facts.directed || row <= out->targets[arc])
            edge_list_add(edges, prepared->ids[row],
                          prepared->ids[checked_target(prepared, out->targets[arc])], 1);
    }
}

static void mark_mirrors(const struct prepared *prepared, const struct arcs *arcs, const slot_t *rows,
                         slot_t owned, uint8_t *roles) {
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t slot = 0; slot < owned; slot++) {
        for (int64_t arc = arcs->offsets[rows[slot]], end = arcs->offsets[rows[slot] + 1]; arc < end; arc++) {
            uint8_t *role = &roles[checked_target(prepared, arcs->targets[arc])];
            if (__atomic_load_n(role, __ATOMIC_RELAXED) == STRANGER)
                __atomic_store_n(role, MIRROR, __ATOMIC_RELAXED);
        }
    }
}

/* The file's order is by falling degree wherever there can be hubs, so they are its first vertices. */
static slot_t count_hubs(const struct prepared *prepared, int groups) {
    struct degree_profile profile = {0};
    bool directed = prepared->facts.directed;
    for (slot_t row = 0; groups > 1 && row < prepared->count; row++)
        degree_profile_add(&profile, arcs_degree(&prepared->out, row) +
                                         (directed ? arcs_degree(&prepared->in, row) : 0));
    int64_t least = degree_profile_hub_degree(&profile, groups);
    slot_t hubs = 0;
    for (slot_t row = 0; least < INT64_MAX && row < prepared->count; row++)
        hubs += arcs_degree(&prepared->out, row) + (directed ? arcs_degree(&prepared->in, row) : 0) >= least;
    return hubs;
}

/* Returns each slot's row in the file, and sets `slot_at` for those rows. */
static slot_t *choose_slots(const struct prepared *prepared, struct graph *graph, int hub_groups,
                            slot_t *slot_at) {
    slot_t *rows = NEW(slot_t, prepared->count + 1), hubs = count_hubs(prepared, hub_groups);
    uint8_t *roles = NEW(uint8_t, prepared->count);
    for (slot_t row = 0; row < prepared->count; row++) {
        roles[row] = graph->ranks->size == 1 ||
                             partition_owner(graph->partition, prepared->ids[row]) == graph->ranks->rank
                         ? OWN
                         : STRANGER;
        rows[graph->owned] = row;
        graph->owned += roles[row] == OWN;
        graph->own_hubs += roles[row] == OWN && row < hubs;
    }
    if (graph->owned < prepared->count)
        mark_mirrors(prepared, &prepared->out, rows, graph->owned, roles);
    if (graph->owned < prepared->count && graph->directed)
        mark_mirrors(prepared, &prepared->in, rows, graph->owned, roles);
    graph->slots = graph->hub_mirrors_end = graph->owned;
    for (slot_t row = 0; row < prepared->count; row++) {
        rows[graph->slots] = row;
        graph->slots += roles[row] == MIRROR;
        graph->hub_mirrors_end += roles[row] == MIRROR && row < hubs;
    }
    memory_free(roles);
    graph->ids = NEW(int64_t, graph->slots);
    for (slot_t slot = 0; slot < graph->slots; slot++) {
        graph->ids[slot] = prepared->ids[rows[slot]];
        slot_at[rows[slot]] = slot;
    }
    return rows;
}

static void copy_row(const struct prepared *prepared, const struct arcs *from, slot_t row,
                     const struct arcs *to, slot_t slot) {
    const slot_t *targets = from->targets + from->offsets[row];
    size_t count = (size_t)arcs_degree(from, row);
    slot_t *copy = to->targets + to->offsets[slot], greatest = 0;
    for (size_t i = 0; i < count; i++)
        greatest = GREATER(greatest, (copy[i] = targets[i]));
    checked_target(prepared, greatest);
    if (to->weights)
        memcpy(to->weights + to->offsets[slot], from->weights + from->offsets[row],
               count * sizeof *to->weights);
}

static void part_row(const struct arcs *from, slot_t row, const struct arcs *to, slot_t slot,
                     const slot_t *slot_at, slot_t owned) {
    int64_t own = to->offsets[slot], mirror = own, begin = from->offsets[row], end = from->offsets[row + 1];
    for (int64_t arc = begin; arc < end; arc++)
        mirror += slot_at[from->targets[arc]] < owned;
    for (int64_t arc = begin; arc < end; arc++) {
        slot_t target = slot_at[from->targets[arc]];
        int64_t is_own = target < owned, at = mirror + ((own - mirror) & -is_own);
        own += is_own;
        mirror += 1 - is_own;
        to->targets[at] = target;
        if (to->weights)
            to->weights[at] = from->weights[arc];
    }
}

static struct arcs cut_arcs(const struct prepared *prepared, const struct arcs *from,
                            const struct graph *graph, const slot_t *rows, const slot_t *slot_at) {
    struct arcs cut = {.offsets = NEW(int64_t, (size_t)graph->slots + 1)}, *to = &cut;
    for (slot_t slot = 0; slot < graph->owned; slot++)
        to->offsets[slot + 1] = arcs_degree(from, rows[slot]);
    arcs_allocate(to, graph->owned, from->weights);
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        if (graph->owned == prepared->count)
            copy_row(prepared, from, slot, to, slot);
        else
            part_row(from, rows[slot], to, slot, slot_at, graph->owned);
    }
    return cut;
}

void prepared_cut(const struct prepared *prepared, struct load *load, const struct ranks *ranks) {
    struct graph *graph = &load->graph;
    *graph = (struct graph){ranks, &load->partition, prepared->facts.directed,
                            .multiple = prepared->facts.repeat_rule == REPEATS_KEEP};
    slot_t *slot_at = NEW(slot_t, prepared->count),
           *rows = choose_slots(prepared, graph, load->hub_groups, slot_at);
    graph->out = cut_arcs(prepared, &prepared->out, graph, rows, slot_at);
    if (graph->directed)
        graph->in = cut_arcs(prepared, &prepared->in, graph, rows, slot_at);
    id_map_index(&graph->slot_of, graph->ids, graph->slots,
                 (uint64_t)graph->out.offsets[graph->owned] + 2 * (uint64_t)graph->slots);
    graph->values = prepared->values ? NEW(double, graph->owned) : NULL;
    for (slot_t slot = 0; graph->values && slot < graph->owned; slot++)
        graph->values[slot] = prepared->values[rows[slot]];
    memory_free(slot_at);
    memory_free(rows);
    graph_finish(graph);
    graph->counts.repeats = prepared->facts.repeats;
}
