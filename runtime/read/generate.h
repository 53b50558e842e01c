/* The generators. Each graph is a row of units, and a unit's edges depend on the seed and its place alone. */
#ifndef READ_GENERATE_H
#define READ_GENERATE_H

#include "dataset/edges.h"
#include "job/dataset_spec.h"

struct generator {
    struct generator_spec spec;
    bool directed, valued;
    int64_t vertices; /* the ids below this exist even without an edge */
    int64_t units;
    double edges; /* about how many */
};

struct generator generator_of(const struct generator_spec *spec);
void generator_run(const struct generator *generator, int64_t unit, bool weighted, struct edge_list *edges);

/* NAN unless the graph is `valued`. */
double generator_value(const struct generator *generator, int64_t id);

#endif
