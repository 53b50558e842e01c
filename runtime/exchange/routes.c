#include "exchange/routes.h"

#include "base/memory.h"

/* Hub reduction takes a second exchange, so it must save more than a trifle. */
#define MOST_COPIES_WITH_HUBS 0.9

static bool reaches(const struct arcs *arcs, slot_t row, slot_t least) {
    return arcs_degree(arcs, row) && arcs->targets[arcs->offsets[row + 1] - 1] >= least;
}

/* Whether a mirror has an arc, that way, with an own vertex from the slot `least` on. */
static bool touches(const struct graph *graph, slot_t mirror, bool out, bool in, slot_t least) {
    return (out && reaches(&graph->out, mirror, least)) || (in && reaches(&graph->in, mirror, least));
}

void routes_plan(struct routes *routes, const struct graph *graph, const struct nodes *nodes,
                 bsp_direction direction, bool hubs) {
    *routes = (struct routes){.planned = true};
    bool out = direction != BSP_IN, in = direction != BSP_OUT;
    uint8_t *wanted = NEW(uint8_t, graph->slots - graph->owned);
    for (slot_t slot = graph->owned; slot < graph->slots; slot++)
        wanted[slot - graph->owned] = touches(graph, slot, out, in, 0);
    mirrors_plan(&routes->all, graph, nodes, wanted, true);
    /* Two ranks of one node copy a value for far less than its further passes over the rows would cost. */
    if (hubs && graph->counts.hubs && (nodes->count > 1 || graph->ranks->size > 2)) {
        for (slot_t slot = graph->hub_mirrors_end; slot < graph->slots; slot++)
            wanted[slot - graph->owned] = touches(graph, slot, out, in, graph->own_hubs);
        mirrors_plan(&routes->lean, graph, nodes, wanted, false);
        for (slot_t slot = graph->owned; slot < graph->slots; slot++)
            wanted[slot - graph->owned] =
                slot < graph->hub_mirrors_end && touches(graph, slot, in, out, graph->own_hubs);
        mirrors_plan(&routes->partial, graph, nodes, wanted, false);
        int64_t copies = routes->lean.copies + routes->partial.copies;
        routes->reducing = (double)copies < MOST_COPIES_WITH_HUBS * (double)routes->all.copies;
    }
    routes->extent = GREATER(routes->all.extent, GREATER(routes->lean.extent, routes->partial.extent));
    memory_free(wanted);
}

void routes_free(struct routes *routes) {
    mirrors_free(&routes->all);
    mirrors_free(&routes->lean);
    mirrors_free(&routes->partial);
    *routes = (struct routes){0};
}
