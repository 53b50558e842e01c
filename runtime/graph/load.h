/* From a job's dataset to this rank's part of the graph: read, partition, build. */
#ifndef GRAPH_LOAD_H
#define GRAPH_LOAD_H

#include "graph/graph.h"

/* The graph points at the partition, so a load must not be moved. */
struct load {
    struct graph graph;
    struct partition partition;
    struct names *names; /* NULL where ids are integers */
    struct dataset_facts facts;
    enum repeats repeat_rule;
    int hub_groups;
    double read_seconds, partition_seconds, build_seconds;
};

struct load_request {
    const struct dataset_spec *dataset;
    const struct layout *layout;
    bool weights;
    bool lasting; /* it is to be stored, so a slow partitioner is paid only once */
};

/* Collective, on all OpenMP threads. One load serves any number of programs. Free it even if it fails. */
bool load_graph(struct load *load, const struct load_request *request, const struct ranks *ranks,
                struct console *console, struct fault *fault);

/* Collective: the vertex with this name, or this id in digits. */
bool load_find_vertex(const struct load *load, const char *text, int64_t *id);

void load_free(struct load *load);

#endif
