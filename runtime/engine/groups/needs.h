/* What one channel's groups work with. */
#ifndef ENGINE_GROUPS_NEEDS_H
#define ENGINE_GROUPS_NEEDS_H

#include "engine/schedule/schedule.h"
#include "engine/team/handover.h"
#include "exchange/mirrors.h"
#include "exchange/network.h"
#include "graph/graph.h"

/* All of it must outlast the groups. */
struct groups_needs {
    const bsp_channel *declared;
    int place;
    const struct graph *graph;
    const struct arcs *push_arcs, *pull_arcs; /* from those who are seen, and from those who see */
    struct network *network;
    struct mirrors *mirrors; /* all channels share them; zero until the first has planned them */
    struct team *team;
    struct schedule *schedule;

    /* A signal goes to one of these. */
    struct handover *handover;
    uint8_t *received;
};

#endif
