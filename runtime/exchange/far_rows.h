/* Brings each row of two or more arcs to the other ranks that own one of its targets, in rounds of bounded
 * memory. All zero is the start. */
#ifndef EXCHANGE_FAR_ROWS_H
#define EXCHANGE_FAR_ROWS_H

#include "exchange/network.h"
#include "graph/graph.h"

struct far_rows {
    /* For each mirror, from 0: its vertex's row if that came in this round, and else an empty one. It has
     * only the targets that this rank knows. */
    struct arc_row *rows;
    slot_t next; /* the own row to send */
};

/* Collective: false if there is no further round. The rows last until the network's next transfer. */
bool far_rows_next(struct far_rows *far, const struct graph *graph, const struct arcs *arcs,
                   struct network *network);
void far_rows_free(struct far_rows *far);

#endif
