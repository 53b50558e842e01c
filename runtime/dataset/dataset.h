/* A dataset as read or generated. Each edge and each listed vertex is on exactly one rank, any rank.
 * Loops and repeats are still there, and an undirected edge stands once, either way round. */
#ifndef DATASET_DATASET_H
#define DATASET_DATASET_H

#include "dataset/columns.h"
#include "dataset/edges.h"

/* A vertex that exists whether or not an edge names it. An id may have several entries. */
struct listed_vertex {
    int64_t id;
    double value; /* NAN: none */
};

/* What matters only to a program that uses weights or values. The first of each kind is kept. */
enum flaw { FLAW_WEIGHT, FLAW_NEGATIVE, FLAW_VALUE, FLAW_KINDS };

/* What is the same on every rank. */
struct dataset_facts {
    bool directed;
    bool weighted; /* weights were wanted, and the dataset has them */
    bool valued;   /* some vertex has a value */
    struct fault flaws[FLAW_KINDS];
    char how_read[512]; /* for people: the format, the direction and why, the header, the columns */
    char columns[8192]; /* for people: a line on each column of its tables; a .bspg does not keep them */
};

struct dataset {
    struct dataset_facts facts;
    struct edge_list edges;
    struct buffer vertices; /* struct listed_vertex */
    struct names *names;    /* NULL where ids are integers */
    struct cell_rows rows[TABLE_KINDS];
};

void dataset_free(struct dataset *dataset);

#endif
