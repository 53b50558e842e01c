/* Runs a program on a loaded graph. */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "base/console.h"
#include "job/layout.h"
#include "load/load.h"
#include "ranks/ranks.h"
#include "store/vault.h"

#include <bsprun.h>

struct checkpoint_options {
    struct vault *vault; /* open; NULL: no checkpoints */
    int64_t every_supersteps;
    double every_seconds;
};

struct engine_options {
    const char *name; /* the program's, for messages */
    void (*compute)(bsp_batch_ *batch);
    size_t state_size;
    const bsp_program *program; /* after engine_setup, checked, and with its parameters filled in */
    struct layout layout;
    int64_t max_supersteps; /* 0: no limit */
    struct checkpoint_options checkpoint;
    const char *parameters;  /* as text that differs only where their values do */
    const char *traced_name; /* NULL: no trace */
    bsp_id traced;
};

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

/* This rank's rows, in no order. */
struct rows {
    size_t count, stride;
    void *data;
    int64_t *ids; /* each row's vertex; NULL for emitted rows */
};

/* All but `rows` is the same on every rank. */
struct outcome {
    struct rows rows;
    bsp_number totals[BSP_MAX_DECLARED];
    struct step_record *steps; /* at most 10,000 */
    size_t step_count;
    int64_t supersteps;
    struct rank_record *ranks;
    int64_t messages, bytes, bytes_between_nodes;
    int nodes;
    int64_t hubs;
    int64_t resumed_from; /* -1: it was not */
    int64_t checkpoints;
    double checkpoint_open_seconds, checkpoint_seconds; /* parts of compute_seconds */
    double checkpoint_sync_seconds;                     /* a part of the second */
    double routing_seconds; /* agreeing on the mirrors' order, which belongs to the build */
    double compute_seconds;
};

/* The bytes of one message on a channel. */
size_t message_size(const bsp_channel *declared);

/* Runs the program's `setup` hook, if any, on a copy of its descriptor. Not collective. */
bool engine_setup(const char *name, bsp_program *program, struct console *console, struct fault *fault);

/* Whether the dataset has the weights and values that the program's view asks for. Not collective. */
bool engine_accepts(const struct engine_options *options, const struct load *load, struct fault *fault);

/* Collective, on all OpenMP threads. */
bool engine_run(struct outcome *outcome, const struct engine_options *options, const struct load *load,
                const struct ranks *ranks, struct console *console, struct fault *fault);

void outcome_free(struct outcome *outcome);

#endif
