/* A vertex program, as those who run it see it, wherever it came from. */
#ifndef PROGRAM_PROGRAM_H
#define PROGRAM_PROGRAM_H

#include "base/buffer.h"
#include "dataset/columns.h"

#include <bsprun.h>

/* The columns that one parameter names. */
struct program_input {
    bsp_input *declared;
    struct buffer columns; /* struct column * */
};

static inline const struct column *input_column(const struct program_input *input, size_t place) {
    return BUFFER_ITEMS(&input->columns, struct column *)[place];
}

static inline size_t input_width(const struct program_input *input) {
    return BUFFER_COUNT(&input->columns, struct column *);
}

struct program {
    const char *name;            /* for messages */
    const bsp_program *declared; /* as `setup` left it, with its parameters filled in */
    void (*compute)(bsp_batch_ *batch);
    size_t state_size;
    int channel_count, aggregator_count;
    bool as_compiled;                   /* as in bsp_batch_ */
    bool fetches_ahead;                 /* its loop heeds the batch's `fetching` */
    bsp_fold_ *folds[BSP_MAX_DECLARED]; /* for each channel: the plugin's loop over its combiner, or NULL */
    const struct program_input *inputs; /* those that name any, which are the load's */
    int input_count;
};

/* Nothing is copied. */
struct program program_of(const char *name, const bsp_plugin_ *entry, const bsp_program *declared);

/* Appends the name, and the shape of the descriptor. Checkpoints hold this text, so it must never change. */
void program_describe(const struct program *program, struct buffer *text);

/* Appends what else decides the meaning of a run's messages and totals. The same holds for this text. */
void program_describe_details(const struct program *program, struct buffer *text);

bool program_reads_edge_columns(const struct program *program);
int program_count_columns(const bsp_program *declared);
bool program_has_vector_column(const bsp_program *declared);

static inline bool column_is_vector(const bsp_column *column) {
    return column->width;
}

static inline bool column_may_lack(const bsp_column *column) {
    return column->present || column->length;
}

static inline size_t column_items(const bsp_column *column) {
    return column->width ? (size_t)*column->width : 1;
}

/* The bytes of the member that it shows. */
size_t column_size(const bsp_column *column);

static inline bool program_has_channel(const struct program *program, int channel) {
    return channel >= 0 && channel < program->channel_count;
}

/* Whether, in such a view, an arc may run against the graph's. */
static inline bool view_reshapes(unsigned view) {
    return view & (BSP_UNDIRECTED | BSP_ORIENTED | BSP_RECIPROCITY);
}

static inline bool view_is_simple(unsigned view) {
    return view & (BSP_SIMPLE | BSP_ORIENTED | BSP_RECIPROCITY);
}

static inline bool view_is_weighted(unsigned view) {
    return view & (BSP_WEIGHTED | BSP_NONNEGATIVE);
}

#endif
