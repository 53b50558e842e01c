/* What a run of a program yields. */
#ifndef PROGRAM_OUTCOME_H
#define PROGRAM_OUTCOME_H

#include "base/buffer.h"

#include <bsprun.h>

enum step_mode { STEP_SILENT, STEP_PUSH, STEP_PULL };

/* One row of the report, summed over the ranks: a superstep and the delivery of what it sent. */
struct step_record {
    int64_t superstep; /* the first, where the row stands for several */
    int64_t merged;    /* how many it stands for */
    int64_t active, messages, bytes;
    enum step_mode mode;
    double seconds;
};

struct rank_record {
    int64_t vertices, arcs, mirrors;
    double working_seconds, waiting_seconds;
};

/* This rank's rows: those that were emitted, in no order; or else the state of each own vertex, by its slot.
 */
struct rows {
    size_t count, stride;
    void *data;
};

void rows_free(struct rows *rows);

/* All but `rows` and `changed` is the same on every rank. */
struct outcome {
    struct rows rows;
    struct graph *changed; /* the graph of the states, if the program has changed it; its taker frees it */
    bsp_number totals[BSP_MAX_DECLARED];
    struct buffer lists[BSP_MAX_DECLARED]; /* bsp_number: in place of a total, for a BSP_LIST */
    struct step_record *steps;             /* at most 10,000 */
    size_t step_count;
    int64_t supersteps;
    struct rank_record *ranks;
    int64_t messages, bytes, bytes_between_nodes;
    int64_t hubs;
    int64_t resumed_from; /* -1: it was not */
    bool was_finished;    /* that checkpoint was taken after the last superstep */
    int64_t checkpoints;
    double checkpoint_open_seconds, checkpoint_seconds; /* parts of compute_seconds */
    double checkpoint_sync_seconds;                     /* a part of the second */
    double routing_seconds; /* agreeing on the mirrors' order, which belongs to the build */
    double compute_seconds;
};

void outcome_free(struct outcome *outcome);

#endif
