/* The routes that a program's broadcasts need on one graph. */
#ifndef EXCHANGE_ROUTE_TABLE_H
#define EXCHANGE_ROUTE_TABLE_H

#include "exchange/routes.h"
#include "job/layout.h"
#include "program/program.h"

struct route_table {
    struct routes ways[BSP_BOTH + 1]; /* by the graph's directions, which need not be the view's */
    bool symmetric;                   /* the view is, so one way serves all its directions */
    slot_t extent; /* the graph's slots, and those of the values that this rank only relays */
};

/* Collective. A lone rank, and the flat exchange, plan no routes. */
void route_table_plan(struct route_table *table, const struct graph *graph, const struct program *program,
                      const struct nodes *nodes, enum exchange_mode mode);
void route_table_free(struct route_table *table);

/* For a direction of the program's view. */
const struct routes *route_table_find(const struct route_table *table, bsp_direction direction);

bool route_table_reduces_hubs(const struct route_table *table);

#endif
