/* Makes a smaller graph's rows from a map of the vertices. An edge inside a group goes, and those between two
 * groups become one. */
#ifndef GRAPH_SHRINK_CONTRACT_H
#define GRAPH_SHRINK_CONTRACT_H

#include "graph/graph.h"

enum merging {
    /* The lightest stays. It remembers the edge of the dataset that it stands for, its origin, and of equal
     * weights the least origin stays. */
    MERGE_LIGHTEST,

    /* Their weights add up, and are rounded once, so the sum is the same in any order. */
    MERGE_SUM,

    /* The same without that rounding: a few parallel arcs may share the sum. */
    MERGE_PARTS_OF_SUM
};

/* The two ends, either way round, as places in an array of ids. */
struct origin {
    uint32_t one, other;
};

/* All zero where each edge is its own origin. */
struct origins {
    struct origin *of_arcs; /* for each own arc */
    int64_t *ids;
    size_t id_count;
    bool owns_ids;
};

struct origin_ids {
    int64_t lesser, greater;
};

static inline struct origin_ids origin_ids_of(const int64_t *ids, struct origin origin) {
    int64_t one = ids[origin.one], other = ids[origin.other];
    return (struct origin_ids){LESSER(one, other), GREATER(one, other)};
}

static inline struct origin_ids origin_of(const struct origins *origins, const struct graph *graph,
                                          const struct arcs *arcs, slot_t row, int64_t arc) {
    return origins->of_arcs ? origin_ids_of(origins->ids, origins->of_arcs[arc])
                            : origin_ids_of(graph->ids, (struct origin){row, arcs->targets[arc]});
}

static inline bool origin_is_less(struct origin_ids one, struct origin_ids other) {
    return one.lesser != other.lesser ? one.lesser < other.lesser : one.greater < other.greater;
}

void origins_free(struct origins *origins);

/* The rows of the slots from `first` on. */
struct member_rows {
    slot_t first, count;
    struct arcs arcs;
    const struct origin *origins; /* NULL where each arc is its own, with its slots as the places */
};

/* What is to be contracted: a graph's own rows, and perhaps some that have come from other ranks. */
struct members {
    struct member_rows rows[2];
    const int64_t *ids; /* by place */
};

struct groups {
    const slot_t *of_slots; /* of the members and of their targets */
    slot_t count;
    slot_t wanted; /* the later ones get empty rows */
    enum merging merging;
};

/* On all OpenMP threads: a row for each group. Returns the new arcs' origins, as places in the same ids; NULL
 * for sums. */
struct origin *contract_arcs(struct arcs *contracted, const struct members *members, struct groups groups);

#endif
