/* A dataset in the ranks' memory: this rank's part of the graph, with its partition and its names. */
#ifndef LOAD_LOAD_H
#define LOAD_LOAD_H

#include "graph/graph.h"
#include "program/program.h"

/* The graph points at the partition, so a load must not be moved. */
struct load {
    struct graph graph;
    struct partition partition;
    struct names *names; /* NULL where ids are integers */
    struct columns columns[TABLE_KINDS];
    struct dataset_facts facts;
    enum repeats repeat_rule;
    int hub_groups;
    double read_seconds, partition_seconds, build_seconds;
};

struct load_request {
    struct dataset_spec *dataset; /* it may gain copies of its pipes */
    const struct layout *layout;
    bool weights;
    bool lasting; /* it is to be stored, so a slow partitioner is paid only once */
};

/* Whether its weights are numbers. Not collective. */
bool load_has_sound_weights(const struct load *load, struct fault *fault);

/* Whether the dataset has the weights and values that the program's view asks for. Not collective. */
bool load_suits(const struct load *load, const struct program *program, struct fault *fault);

/* Collective: the vertex with this name, or this id in digits. */
bool load_find_vertex(const struct load *load, const char *text, int64_t *id);

/* Collective: whether some name is this number in other than plain digits, as 1e3 and 1000.0 are. */
bool load_spells_otherwise(const struct load *load, int64_t number);

/* Frees all but the partition, the facts, the times and the graph's counts. */
void load_drop_graph(struct load *load);
void load_free(struct load *load);

#endif
