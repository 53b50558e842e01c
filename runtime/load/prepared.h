/* A .bspg file: the graph as one rank would hold it, with its partition. Any rank can cut its own share out
 * of that without sorting. docs/formats.md gives the sections. */
#ifndef LOAD_PREPARED_H
#define LOAD_PREPARED_H

#include "load/load.h"
#include "store/sections.h"

/* Whether the dataset is one file that starts as a .bspg file does, or says that it is one. */
bool prepared_is_meant(const struct dataset_spec *spec);

/* For a load of a lone rank, with weights. */
void prepared_write(const struct load *load, store_sink *sink, void *context);

struct prepared_facts {
    int64_t directed, repeat_rule, without_loops, partitioner, parts, repeats;
};

struct prepared {
    struct stored file;
    struct prepared_facts facts;
    size_t count;
    const int64_t *ids;
    const int32_t *parts; /* NULL unless METIS made them */
    const double *values;
    struct arcs out, in;
};

/* Collective. Close the file even if this fails. */
bool prepared_open(struct prepared *prepared, const struct load_request *request, const struct ranks *ranks,
                   struct fault *fault);

/* Collective: the facts and this rank's run of the names. */
void prepared_describe(const struct prepared *prepared, const struct ranks *ranks,
                       struct dataset_facts *facts, struct names **names);

/* This rank's share of every `stride`-th edge. */
void prepared_list_edges(const struct prepared *prepared, const struct ranks *ranks, int64_t stride,
                         struct edge_list *edges);

/* Collective: this rank's part of the graph. */
void prepared_cut(const struct prepared *prepared, struct load *load, const struct ranks *ranks);

#endif
