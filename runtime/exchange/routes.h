/* Which mirrors a broadcast in one direction needs, with hub reduction and without. They depend on the graph
 * alone, and so serve every view of it. */
#ifndef EXCHANGE_ROUTES_H
#define EXCHANGE_ROUTES_H

#include "exchange/mirrors.h"

#include <bsprun.h>

/* With hub reduction, an arc from a vertex that is no hub to a hub is worked where it starts. */
struct routes {
    bool planned;
    struct mirrors all;
    bool reducing;          /* hub reduction would send fewer values, and the other two are there */
    struct mirrors lean;    /* those still needed with it */
    struct mirrors partial; /* the hubs' mirrors that collect values */
    slot_t extent;
};

/* Collective. */
void routes_plan(struct routes *routes, const struct graph *graph, const struct nodes *nodes,
                 bsp_direction direction, bool hubs);
void routes_free(struct routes *routes);

#endif
