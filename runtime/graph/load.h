/* From a job's dataset to this rank's part of the graph: read, partition, build. */
#ifndef GRAPH_LOAD_H
#define GRAPH_LOAD_H

#include "base/console.h"
#include "base/ranks.h"
#include "job/dataset_spec.h"
#include "job/layout.h"
#include "read/dataset.h"

/* The dataset's own counts, after merging, whatever view a program takes. */
struct graph_counts {
    int64_t vertices, edges, loops, repeats;
    int64_t greatest_degree; /* out-degree, if directed */
    int64_t edge_cut;
    double imbalance;
};

/* All but `graph` and `names` is the same on every rank. */
struct load {
    struct graph *graph;
    struct names *names; /* NULL where ids are integers */
    struct dataset_facts facts;
    struct graph_counts counts;
    enum partitioner partitioner; /* the one used: never auto */
    int partitions;
    double read_seconds, partition_seconds, build_seconds;
};

/* Collective, on all OpenMP threads. Of the layout, it heeds the partitioner and the partitions.
 * One load serves any number of programs. */
bool load_graph(struct load *load, const struct dataset_spec *spec, const struct layout *layout,
                bool want_weights, const struct ranks *ranks, struct console *console, struct fault *fault);

/* Collective. */
bool load_has_vertex(const struct load *load, const struct ranks *ranks, int64_t id);

void load_free(struct load *load);

#endif
