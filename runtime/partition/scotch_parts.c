#include "partition/scotch_parts.h"

#ifndef HAVE_SCOTCH

bool scotch_is_there(struct fault *fault) {
    return fault_set(fault, STATUS_BAD_INPUT,
                     "partitioner: this bsprun was built without PT-Scotch; use \"regions\", or install "
                     "libptscotch-dev and build it again");
}

void scotch_parts(const struct adjacency *graph, int parts, const struct ranks *ranks,
                  uint32_t *part_of, /* NOLINT(readability-non-const-parameter): the header fixes it */
                  struct fault *fault) {
    (void)graph, (void)parts, (void)ranks, (void)part_of;
    scotch_is_there(fault);
}

#else

#include "base/memory.h"
#include "ranks/communicator.h"

#include <stdio.h>

#include <ptscotch.h>

#define MOST_IMBALANCE 0.03

/* Debian has builds of several widths under one name, so the loader may find another than the header's. */
bool scotch_is_there(struct fault *fault) {
    return SCOTCH_numSizeof() == sizeof(SCOTCH_Num) ||
           fault_set(fault, STATUS_FAILED,
                     "partitioner: bsprun was built for a Scotch with integers of %zu bytes, but the library "
                     "that it found has %d; check LD_LIBRARY_PATH",
                     sizeof(SCOTCH_Num), SCOTCH_numSizeof());
}

struct call {
    SCOTCH_Num rows, arcs, parts;
    SCOTCH_Num *offsets, *targets, *weights, *found;
    SCOTCH_Context context;
    SCOTCH_Strat strategy;
};

/* A lone rank has not started MPI. Like Scotch's own calls, these two return 0 on success. */
static int part_alone(struct call *c) {
    SCOTCH_Graph graph, bound;
    SCOTCH_graphInit(&graph);
    SCOTCH_graphInit(&bound);
    int failed = SCOTCH_graphBuild(&graph, 0, c->rows, c->offsets, NULL, c->weights, NULL, c->arcs,
                                   c->targets, NULL) ||
                 SCOTCH_contextBindGraph(&c->context, &graph, &bound) ||
                 SCOTCH_stratGraphMapBuild(&c->strategy, SCOTCH_STRATDEFAULT, c->parts, MOST_IMBALANCE) ||
                 SCOTCH_graphPart(&bound, c->parts, &c->strategy, c->found);
    SCOTCH_graphExit(&bound);
    SCOTCH_graphExit(&graph);
    return failed;
}

static int part_together(struct call *c, const struct ranks *ranks) {
    SCOTCH_Dgraph graph, bound;
    SCOTCH_dgraphInit(&graph, ranks_communicator(ranks));
    SCOTCH_dgraphInit(&bound, ranks_communicator(ranks));
    int failed = SCOTCH_dgraphBuild(&graph, 0, c->rows, c->rows, c->offsets, NULL, c->weights, NULL, c->arcs,
                                    c->arcs, c->targets, NULL, NULL) ||
                 SCOTCH_contextBindDgraph(&c->context, &graph, &bound) ||
                 SCOTCH_stratDgraphMapBuild(&c->strategy, SCOTCH_STRATDEFAULT, ranks->size, c->parts,
                                            MOST_IMBALANCE) ||
                 SCOTCH_dgraphPart(&bound, c->parts, &c->strategy, c->found);
    SCOTCH_dgraphExit(&bound);
    SCOTCH_dgraphExit(&graph);
    return failed;
}

/* Left to itself, Scotch starts a thread for each core, binds them, and calls MPI from all of them, which
 * needs MPI_THREAD_MULTIPLE. A context of one thread keeps it to the caller's. */
static int part_in_context(struct call *c, const struct ranks *ranks) {
    if (SCOTCH_contextInit(&c->context))
        return 1;
    SCOTCH_stratInit(&c->strategy);
    SCOTCH_randomReset();
    int failed = SCOTCH_contextThreadSpawn(&c->context, 1, NULL) ||
                 SCOTCH_contextOptionSetNum(&c->context, SCOTCH_OPTIONNUMDETERMINISTIC, 1) ||
                 (ranks->size == 1 ? part_alone(c) : part_together(c, ranks));
    SCOTCH_stratExit(&c->strategy);
    SCOTCH_contextExit(&c->context);
    return failed;
}

void scotch_parts(const struct adjacency *graph, int parts, const struct ranks *ranks, uint32_t *part_of,
                  struct fault *fault) {
    size_t rows = (size_t)graph->count, arcs = (size_t)graph->offsets[rows], width = sizeof(SCOTCH_Num);
    struct call call = {graph->count,
                        graph->offsets[rows],
                        parts,
                        adjacency_copy(graph->offsets, rows + 1, width),
                        adjacency_copy(graph->targets, arcs, width),
                        adjacency_copy(graph->vertex_weights, rows, width),
                        .found = NEW_ZEROED(SCOTCH_Num, rows + 1)};
    if (part_in_context(&call, ranks))
        fault_record(fault, STATUS_FAILED, "partitioner: Scotch failed; \"regions\" needs far less");
    for (size_t row = 0; row < rows; row++)
        part_of[row] = (uint32_t)call.found[row];
    memory_free(call.offsets);
    memory_free(call.targets);
    memory_free(call.weights);
    memory_free(call.found);
}

#endif
