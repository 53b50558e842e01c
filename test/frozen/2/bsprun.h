/* The whole interface between bsprun and a vertex program. It compiles as C11 and as C++.
 *
 * A program is a `compute` function, which runs once in each superstep for each vertex that is awake,
 * and a descriptor, opened by BSP_PROGRAM. What a vertex sends in one superstep arrives in the next.
 * All vertices start awake with zeroed state. The run ends when none is awake or sleeping and no
 * message is on its way, or when the master stops it.
 *
 * `compute` runs on many threads and ranks at once. It may write its own state and nothing else.
 * Names that end in an underscore belong to the engine. */
#ifndef BSPRUN_H
#define BSPRUN_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A runtime loads every plugin whose version is no greater than its own. */
#define BSP_ABI_VERSION 2

/* The most parameters, channels, aggregators or columns that a program may declare, of each. */
#define BSP_MAX_DECLARED 16

/* An integer column shows this value as `inf`. */
#define BSP_INFINITE INT64_MAX

#define BSP_PUBLIC_ __attribute__((visibility("default")))
#define BSP_LIKELY_(condition) __builtin_expect(!!(condition), 1)
#define BSP_INLINE_ static inline __attribute__((always_inline, unused))

/* Tells the compiler that a condition seldom holds, so that the usual turn runs without jumps. */
#define BSP_RARELY(condition) __builtin_expect(!!(condition), 0)

/* ---- Declaring a program ------------------------------------------------------------------------ */

/* A vertex's id is the dataset's own integer, or its name's place in byte order. */
typedef int64_t bsp_id;

typedef struct bsp_vertex bsp_vertex;
typedef struct bsp_master bsp_master;

typedef enum bsp_type {
    BSP_INT = 1,   /* int64_t */
    BSP_REAL,      /* double */
    BSP_VERTEX,    /* bsp_id; users read and write it as the vertex's name */
    BSP_INT32,     /* int32_t: channels and columns */
    BSP_FLOAT,     /* float: channels and columns */
    BSP_BOOL,      /* bool: parameters and columns */
    BSP_TEXT,      /* const char *: parameters */
    BSP_VERTICES,  /* bsp_ids: parameters */
    BSP_SIGNAL,    /* channels: a message with no payload */
    BSP_STRUCT,    /* channels: `size` plain bytes */
    BSP_LIST,      /* channels: any number of items of `size` plain bytes each; aggregators */
    BSP_NEIGHBORS, /* channels: the sender's out-neighbours, for bsp_intersect */
    BSP_FLOATS,    /* channels: a vector of `width` floats, under BSP_SUM or BSP_UNORDERED */
    BSP_REALS,     /* the same of doubles, under BSP_SUM */
    BSP_PATH,      /* const char *: parameters; a relative one starts at the job's folder */
    BSP_INPUT,     /* bsp_input: parameters that name columns */
    BSP_LABEL,     /* int64_t: inputs of any kind, as numbers that keep their equality and their order */
    BSP_GROUPS,    /* channels: each vertex is in one group, which its neighbours see; see bsp_join */
    BSP_DRAWS      /* channels: a random neighbour of any vertex; see bsp_draw_neighbor */
} bsp_type;

/* Distinct vertices, in order of id. */
typedef struct bsp_ids {
    size_t count;
    const bsp_id *ids;
} bsp_ids;

/* An integer input's value where the table has none. A real's is NAN. */
#define BSP_MISSING INT64_MIN

/* The columns that a parameter names, of the dataset or of earlier steps. */
typedef struct bsp_input {
    bsp_type type;      /* as it is read: BSP_REAL, BSP_FLOAT, BSP_INT or BSP_LABEL */
    const char *column; /* the default, or NULL */
    bool edges;         /* of the edges, and not of the vertices */
    bool vector;        /* the job may name several */
    bool may_lack;      /* otherwise a missing value is an error in the dataset */
    int64_t width;      /* how many it names, or 0; the engine sets this before `setup` */
    int32_t bound_;     /* the type that can be read now, and negative for edges; or 0 */
    const void *items_[2];
    uint64_t reserved_[2];
} bsp_input;

typedef struct bsp_param {
    const char *name;
    bsp_type type;
    void *value; /* a static variable that the engine fills in; its initial value is the default */
    const char *about;
    bool required;
    bool *given;     /* for a parameter without a default: set to whether the job has it */
    double min, max; /* the allowed range, if min < max */
    bool above_min;  /* min itself is not allowed */
    uint64_t reserved_[2];
} bsp_param;

typedef enum bsp_combiner {
    BSP_INBOX,     /* none: bsp_inbox gives every message, sorted, so alike at every layout */
    BSP_UNORDERED, /* none, and faster: bsp_inbox gives every message, in any order */
    BSP_SUM,       /* integers wrap round */
    BSP_MIN,       /* these two pass over a NaN, and take -0 to be less than 0 */
    BSP_MAX,
    BSP_OR /* bitwise, on integers */
} bsp_combiner;

/* The edges that a broadcast follows. On an undirected graph all three are the same. */
typedef enum bsp_direction { BSP_OUT, BSP_IN, BSP_BOTH } bsp_direction;

/* What an edge does to a broadcast real, to each item of a vector, or to the double that a struct starts
 * with. */
typedef enum bsp_weighting { BSP_NO_WEIGHT, BSP_ADD_WEIGHT, BSP_MULTIPLY_WEIGHT } bsp_weighting;

/* One message of a BSP_LIST channel. On a BSP_NEIGHBORS channel only bsp_intersect reads the items. */
typedef struct bsp_list {
    bsp_id from;
    size_t count;
    const void *items;
    uint32_t sender_;
} bsp_list;

typedef struct bsp_channel {
    bsp_type type;
    bsp_combiner combiner;
    bsp_direction direction;
    bsp_weighting weight;
    size_t size; /* of a BSP_STRUCT, or of one item of a BSP_LIST */

    /* The program's own combiner: commutative and associative. */
    void (*combine)(void *into, const void *message);

    /* With BSP_MIN or BSP_MAX: a vertex hears only of a value better than all that it has heard. */
    bool improving;

    /* The channel answers bsp_ask with the member at `offset` in the state of the vertex asked. */
    bool lookup;
    size_t offset;

    /* For lists that need not be held all at once. They then travel in rounds of bounded memory, and
     * this runs before the superstep, once for each round that brings the vertex any, in any order.
     * It may change the state, aggregate, and bsp_send on other channels: those messages arrive in
     * the superstep about to start. The lists themselves wake nobody. */
    void (*receive)(bsp_vertex *v, void *state, const bsp_list *lists, size_t count);

    const int64_t *width; /* of BSP_FLOATS and BSP_REALS; it is read after `setup` */
    uint64_t reserved_[1];
} bsp_channel;

typedef union bsp_number {
    int64_t integer; /* BSP_INT and BSP_VERTEX */
    double real;     /* BSP_REAL */
} bsp_number;

/* One number that all vertices contribute to, and that all can read in the next superstep. Or a BSP_LIST of
 * them, for the report alone: see bsp_append_int. */
typedef struct bsp_aggregator {
    bsp_type type;         /* BSP_INT, BSP_REAL, BSP_VERTEX or BSP_LIST */
    bsp_combiner combiner; /* BSP_SUM, BSP_MIN, BSP_MAX or BSP_OR; a list may have none */
    const char *result;    /* its key in the report's `result`; implies `keep` */
    bool keep;             /* runs on over all supersteps; otherwise each starts it afresh */
    bsp_type item;         /* of a list: one of the other three */
    uint64_t reserved_[2];
} bsp_aggregator;

typedef struct bsp_column {
    const char *name;
    bsp_type type;
    size_t offset;                    /* in the state, or in an emitted row */
    bool (*present)(const void *row); /* optional: false leaves the cell empty */

    /* For a vector: so many items, shown as NAME_0, NAME_1 and so on. It is read after `setup`. A vector that
     * starts in the state or row, or at its end, may reach past that, and the engine makes room. */
    const int64_t *width;
    int64_t (*length)(const void *row); /* optional, for a vector: the cells after so many are empty */
} bsp_column;

/* The graph as the program wants to see it: any of these, or-ed together. */
enum {
    BSP_UNDIRECTED = 1,   /* every edge leads both ways */
    BSP_SIMPLE = 2,       /* no loops; of parallel edges, only the lightest */
    BSP_WEIGHTED = 4,     /* with the dataset's weights; otherwise all weigh 1 */
    BSP_NONNEGATIVE = 8,  /* weighted, and a negative weight is an error in the dataset */
    BSP_ORIENTED = 16,    /* simple, with one edge for each pair, towards the greater (degree, id) */
    BSP_RECIPROCITY = 32, /* simple and undirected; weight 2 where a directed pair is joined both ways */
    BSP_BLOCKS = 64,      /* bsp_block_of works */
    BSP_VALUES = 128,     /* bsp_value works, and a dataset without values is an error */
    BSP_ANY_ORDER = 256   /* edges are not sorted, which is faster; their places hold for one turn only */
};

/* Each array ends at its first unused entry. Channels and aggregators are known by their places. */
typedef struct bsp_program {
    const char *about; /* one line, for --list */
    unsigned view;
    bsp_param params[BSP_MAX_DECLARED];
    bsp_channel channels[BSP_MAX_DECLARED];
    bsp_aggregator aggregators[BSP_MAX_DECLARED];
    bsp_column columns[BSP_MAX_DECLARED];

    size_t state_size; /* if set, only this much of the state is kept; with vectors, it may be more */
    size_t edge_size;  /* bytes of state for each out-edge */
    size_t row_size;   /* if set, the table is the rows given to bsp_emit, sorted by their columns */

    /* A static struct of plain bytes that the hooks write and `compute` reads. Checkpoints hold it. */
    void *globals;
    size_t globals_size;

    /* The hooks run on every rank, and must do the same on each, except that bsp_stop, bsp_fail and
     * bsp_reject on any one rank hold for all. `setup` runs before the graph is read, so before
     * parameters that name vertices are known, and may change `m->program`. */
    void (*setup)(bsp_master *m);
    void (*start)(bsp_master *m);  /* before superstep 0 */
    void (*master)(bsp_master *m); /* after each superstep */

    /* Runs for each vertex that bsp_merge_into is about to remove, with the edges in the places that they had
     * in its turn. It may emit, aggregate, and bsp_send. */
    void (*leave)(bsp_vertex *v, void *state);

    /* A promise that `master` does the very same on every rank, stopping and failing included. It saves the
     * ranks a round of communication in each superstep. The run fails if it is broken. */
    bool pure_master;

    /* For bsp_contract, and both optional. The first makes a group's state, which starts zeroed, from its
     * members' in order of id. The second gives a vertex of the first graph what the group with that id has
     * come to. */
    void (*add_member)(void *group, const void *member);
    void (*carry_back)(void *state, const void *group, bsp_id id);
    uint64_t reserved_[4];
} bsp_program;

/* Short declarations, which take a name and a type from a variable or a member. More members may follow, as
 * in BSP_PARAM(damping, "the chance of following an edge", .min = 0, .max = 1). C cannot tell a vertex from
 * an integer, or a path from a text, so those have macros of their own. */
#define BSP_PARAM(variable, ...) BSP_PARAM_(variable, BSP_TYPE_OF_(variable), __VA_ARGS__)
#define BSP_VERTEX_PARAM(variable, ...) BSP_PARAM_(variable, BSP_VERTEX, __VA_ARGS__)
#define BSP_PATH_PARAM(variable, ...) BSP_PARAM_(variable, BSP_PATH, __VA_ARGS__)

/* BSP_COLUMN(struct state, rank). For a vector, the member is an array, and `.width` follows. */
#define BSP_COLUMN(row_type, ...) BSP_TYPED_COLUMN_(row_type, __VA_ARGS__, )
#define BSP_VERTEX_COLUMN(row_type, ...) BSP_COLUMN_(row_type, BSP_VERTEX, __VA_ARGS__, )

/* In a bsp_program. */
#define BSP_GLOBALS(variable) .globals = &(variable), .globals_size = sizeof(variable)

// clang-format off
#define BSP_PARAM_(variable, its_type, ...) {.name = #variable, .type = (its_type), .value = &(variable), .about = __VA_ARGS__}
#define BSP_COLUMN_(row_type, its_type, member, ...) \
    {.name = #member, .type = (its_type), .offset = offsetof(row_type, member), __VA_ARGS__}
#define BSP_TYPED_COLUMN_(row_type, member, ...) \
    BSP_COLUMN_(row_type, BSP_TYPE_OF_(((__typeof__(row_type) *)0)->member), member, __VA_ARGS__)

#ifdef __cplusplus
extern "C++" {
template <class T> struct bsp_type_of_;
#define BSP_TYPE_IS_(T, its_type) template <> struct bsp_type_of_<T> { static const bsp_type value = its_type; };
BSP_TYPE_IS_(int64_t, BSP_INT) BSP_TYPE_IS_(double, BSP_REAL) BSP_TYPE_IS_(int32_t, BSP_INT32)
BSP_TYPE_IS_(float, BSP_FLOAT) BSP_TYPE_IS_(bool, BSP_BOOL) BSP_TYPE_IS_(const char *, BSP_TEXT)
BSP_TYPE_IS_(bsp_ids, BSP_VERTICES) BSP_TYPE_IS_(bsp_input, BSP_INPUT)
template <class T> struct bsp_type_of_<T[]> : bsp_type_of_<T> {};
template <class T, size_t N> struct bsp_type_of_<T[N]> : bsp_type_of_<T> {};
}
#define BSP_TYPE_OF_(x) bsp_type_of_<decltype(x)>::value
#else
#define BSP_TYPE_OF_(x) \
    _Generic((x), int64_t: BSP_INT, double: BSP_REAL, int32_t: BSP_INT32, float: BSP_FLOAT, bool: BSP_BOOL, \
             int64_t *: BSP_INT, double *: BSP_REAL, int32_t *: BSP_INT32, float *: BSP_FLOAT, bool *: BSP_BOOL, \
             const char *: BSP_TEXT, bsp_ids: BSP_VERTICES, bsp_input: BSP_INPUT)
#endif
// clang-format on

/* The whole graph, in the program's view. */
typedef struct bsp_graph {
    int64_t vertices;
    int64_t arcs;  /* the sum of the out-degrees */
    bool directed; /* whether the dataset is, whatever the view */
    double least_weight, greatest_weight, mean_weight;
    int64_t loops; /* of the arcs */
} bsp_graph;

struct bsp_master {
    struct bsp_batch_ *batch_;
    uint32_t index_;
    bsp_program *program;   /* in `setup` only */
    const bsp_graph *graph; /* not in `setup` */
    bsp_number *totals;     /* the aggregators; what the master writes here, vertices and the report see */
    int64_t superstep;      /* the one that just ended */
    int64_t phase;
    int64_t phase_step;    /* supersteps of this phase before the one that just ended */
    bool quiet;            /* nothing is left to do: the run ends, unless the master wakes a vertex */
    bool idle;             /* nobody is awake and no message is on its way, so the least deferred wake next */
    int64_t next_priority; /* if idle: theirs, or BSP_INFINITE if there are none */
};

/* ---- What inlined code touches. These structs only ever grow at their ends. ---------------------- */

typedef struct bsp_port_ {
    int32_t type;     /* what may be broadcast; BSP_INT stands for BSP_VERTEX too */
    int32_t readable; /* the same for what `inbox` holds, or 0 where it holds nothing */
    uint32_t size;

    void *outbox;
    const uint8_t *received;
    const void *inbox;
    bsp_number nothing; /* what reading gives where no message came */
} bsp_port_;

typedef struct bsp_tally_ {
    bsp_number value;
    int32_t type, combiner;
} bsp_tally_;

/* A thread's latest sends on one channel, each to the vertex of that index. */
typedef struct bsp_queue_ {
    uint32_t *slots;
    void *messages;
    size_t count, capacity;
} bsp_queue_;

enum { BSP_TARGETS_AHEAD_ = 16, BSP_TURNS_AHEAD_ = 16 };

typedef struct bsp_batch_ {
    uint32_t count;
    const uint32_t *vertices; /* one more may be read */
    uint32_t *votes;
    void *states;
    size_t state_size;
    int64_t *alarms;
    const bsp_id *ids;
    const int64_t *out_offsets, *in_offsets;
    const bsp_graph *graph;
    const bsp_number *totals;
    int64_t superstep, phase, phase_step, priority;
    bsp_port_ ports[BSP_MAX_DECLARED];
    bsp_tally_ tallies[BSP_MAX_DECLARED];
    const uint32_t *block_of;
    const struct bsp_block *blocks;
    bsp_queue_ *queues[BSP_MAX_DECLARED];
    const uint32_t *out_targets; /* under BSP_ANY_ORDER; BSP_TARGETS_AHEAD_ more may be read */
    const double *out_weights;   /* likewise, if there are any */
    const uint32_t *last_row;    /* the indices of the neighbours that bsp_edges_ last gave */
    uint32_t run_channels;       /* a bit for each channel on which a run of sends may become a broadcast */
    bool as_compiled;  /* `setup` has left the state's size, the channels and the aggregators as they were */
    uint32_t fetching; /* so many of the first turns each fetch for the one BSP_TURNS_AHEAD_ later */
    bsp_port_ likely;  /* the port that those will likely use; or arrays of items without a size */
    const void *zeros; /* as many as the widest vector has */
} bsp_batch_;

/* A turn's vote also has a bit for each channel that it broadcast on, from BSP_SENT_ up. */
enum {
    BSP_STAY_,
    BSP_HALT_,
    BSP_SLEEP_,
    BSP_DEFER_,
    BSP_RETIRE_,
    BSP_VOTE_MASK_ = 7,
    BSP_DEAF_ = 8,
    BSP_SENT_ = 256,
    BSP_RUN_ = 1 << 24, /* one of those broadcasts stands for sends; its channel follows */
    BSP_RUN_SHIFT_ = 25
};

struct bsp_vertex {
    bsp_batch_ *batch_;
    uint32_t index_;
    uint32_t vote_;
    const bsp_program *known_;         /* the descriptor, where the compiler may rely on it; else NULL */
    const uint32_t *out_row_;          /* the indices of the out-neighbours, once they have been needed */
    const uint32_t *near_, *near_end_; /* those of the neighbours that the next sends are likely to go to */
    const bsp_id *near_id_;            /* and their ids */

    /* One number that has been sent along each of the first `run_length_` out-edges, and is not queued yet.
     * If they come to be all, it travels as a broadcast. */
    const uint32_t *run_next_;
    int64_t run_length_;
    int run_channel_;
    uint64_t run_bits_;
};

/* Combines the values of those senders into `into`, with that channel's `combine` inlined. */
typedef void bsp_fold_(int channel, void *into, const void *values, const uint32_t *senders, size_t count);

typedef struct bsp_plugin_ {
    uint32_t abi_version;
    size_t state_size, state_alignment;
    void (*compute)(bsp_batch_ *batch);
    const bsp_program *program;
    bsp_fold_ *fold; /* from version 2 */
} bsp_plugin_;

/* The compiler knows `combine` and `size`, and that the two arrays are apart, so it can use vectors. */
BSP_INLINE_ void bsp_fold_with_(void (*combine)(void *, const void *), size_t size, void *__restrict into,
                                const void *__restrict values, const uint32_t *senders, size_t count) {
    for (size_t i = 0; combine && i < count; i++)
        combine(into, (const char *)values + senders[i] * size);
}

/* At -O2 alone, gcc would use no vector instructions for a loop whose length is set at run time. */
#if __GNUC__ >= 12 && !defined(__clang__) && defined(__OPTIMIZE__)
#define BSP_UNROLLED_ __attribute__((flatten, optimize("peel-loops")))
#define BSP_VECTORIZED_ __attribute__((flatten, optimize("vect-cost-model=dynamic")))
#else
#define BSP_UNROLLED_ __attribute__((flatten))
#define BSP_VECTORIZED_ __attribute__((flatten))
#endif

#define BSP_FOLD_CASE_(c)                                                                                    \
    case c:                                                                                                  \
        bsp_fold_with_(bsp_program_.channels[c].combine, bsp_program_.channels[c].size, into, values,        \
                       senders, count);                                                                      \
        break;
#define BSP_FOLD_CASES_(c)                                                                                   \
    BSP_FOLD_CASE_(c) BSP_FOLD_CASE_((c) + 1) BSP_FOLD_CASE_((c) + 2) BSP_FOLD_CASE_((c) + 3)

BSP_INLINE_ void bsp_fetch_(const bsp_batch_ *batch, size_t index, size_t state_size) {
    __builtin_prefetch((const char *)batch->states + index * state_size);
    __builtin_prefetch(batch->out_offsets + index);
    __builtin_prefetch((const char *)batch->likely.inbox + index * batch->likely.size);
    __builtin_prefetch((const char *)batch->likely.outbox + index * batch->likely.size);
}

#define BSP_TURNS_(state_type, compute, known, state_size)                                                   \
    do {                                                                                                     \
        const uint32_t *vertices = batch->vertices;                                                          \
        uint32_t *votes = batch->votes;                                                                      \
        size_t fetching = batch->fetching;                                                                   \
        char *states = (char *)batch->states;                                                                \
        for (size_t i = 0, count = batch->count, stride = state_size; i < count; i++) {                      \
            bsp_vertex v = {batch, vertices[i], BSP_STAY_, known, NULL, NULL, NULL, NULL, NULL, 0, 0, 0};    \
            if (i < fetching)                                                                                \
                bsp_fetch_(batch, vertices[i + BSP_TURNS_AHEAD_], stride);                                   \
            compute(&v, (__typeof__(state_type) *)(void *)(states + v.index_ * stride));                     \
            bsp_end_run_(&v);                                                                                \
            __asm__ volatile("" : "+r"(v.vote_)); /* a crash must find this vote still unwritten */          \
            votes[i] = v.vote_;                                                                              \
        }                                                                                                    \
    } while (0)

/* BSP_PROGRAM(state_type, compute) = { members of bsp_program };
 * where compute is `static void compute(bsp_vertex *v, state_type *state)`. */
#define BSP_PROGRAM(state_type, compute)                                                                     \
    extern __attribute__((visibility("hidden"))) const bsp_program bsp_program_;                             \
    static BSP_VECTORIZED_ void bsp_loop_(bsp_batch_ *batch) {                                               \
        if (batch->as_compiled)                                                                              \
            BSP_TURNS_(state_type, compute, &bsp_program_,                                                   \
                       bsp_program_.state_size ? bsp_program_.state_size : sizeof(state_type));              \
        else                                                                                                 \
            BSP_TURNS_(state_type, compute, NULL, batch->state_size);                                        \
    }                                                                                                        \
    static BSP_UNROLLED_ void bsp_folds_(int channel, void *__restrict into, const void *__restrict values,  \
                                         const uint32_t *senders, size_t count) {                            \
        switch (channel) { BSP_FOLD_CASES_(0) BSP_FOLD_CASES_(4) BSP_FOLD_CASES_(8) BSP_FOLD_CASES_(12) }    \
    }                                                                                                        \
    const bsp_plugin_ bsp_entry_ = {BSP_ABI_VERSION, sizeof(state_type), __alignof__(state_type),            \
                                    bsp_loop_,       &bsp_program_,      bsp_folds_};                        \
    const bsp_program bsp_program_

extern BSP_PUBLIC_ const bsp_plugin_ bsp_entry_;

/* The edges of one vertex in one direction, in order of neighbour, then weight, or BSP_ANY_ORDER. */
typedef struct bsp_edge_list {
    size_t count;
    const bsp_id *neighbors;
    const double *weights;
    void *states; /* `edge_size` bytes for each, zero at first; out-edges only */
} bsp_edge_list;

typedef struct bsp_edge {
    bsp_id source, target;
    double weight;
} bsp_edge;

/* The out-neighbours that a vertex shares with the sender of a list, in any order. */
typedef struct bsp_common {
    size_t count;
    const uint32_t *edges; /* this vertex's out-edges to them, as places in bsp_edges */
    const double *weights; /* of the sender's edges to them; NULL where all weigh 1 */
    int64_t sender_edge;   /* this vertex's out-edge to the sender, or -1 */
    double sender_weight;  /* of the sender's edge to this vertex, if it has one */
} bsp_common;

/* Connected vertices: mostly a whole component, but perhaps only what holds together within one rank. Unlike
 * all else, blocks differ between layouts. */
typedef struct bsp_block {
    bsp_id leader; /* the least id */
    uint32_t size;
    bool closed; /* no edge leaves it: it is a whole component */
} bsp_block;

/* The vertices that have one label on a BSP_GROUPS channel. */
typedef struct bsp_group {
    int64_t label;
    int64_t members, mass; /* in the whole graph, if the channel has BSP_SUM; otherwise 0 */
    double weight;         /* of the edges that lead to it from the vertex that looks */
} bsp_group;

typedef struct bsp_groups {
    const bsp_group *own;
    const bsp_group *others; /* in any order */
    size_t count;
} bsp_groups;

/* Its own comes last. */
typedef struct bsp_found_groups_ {
    const bsp_group *groups;
    size_t others;
} bsp_found_groups_;

/* On a BSP_DRAWS channel, the question and the answer. */
typedef struct bsp_draw_ {
    bsp_id vertex;
    double fraction; /* in an answer: negative if there is no neighbour */
} bsp_draw_;

enum { BSP_TWICE_ = INT32_MIN }; /* added to the place that bsp_misuse_ is given */
enum { BSP_LOG_, BSP_FAIL_, BSP_REJECT_ };
enum { BSP_REMOVE_EDGE_, BSP_REMOVE_VERTEX_, BSP_ADD_VERTEX_, BSP_ADD_EDGE_ };

BSP_PUBLIC_ void bsp_say_(bsp_batch_ *batch, uint32_t index, int kind, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
BSP_PUBLIC_ void bsp_misuse_(bsp_batch_ *batch, uint32_t index, const char *call, int place);
BSP_PUBLIC_ void bsp_send_(bsp_batch_ *batch, uint32_t index, const char *call, int channel, bsp_id to,
                           bsp_type type, const void *message, size_t size);
BSP_PUBLIC_ void bsp_send_by_index_(bsp_batch_ *batch, uint32_t index, const char *call, int channel,
                                    uint32_t to, bsp_type type, const void *message, size_t size);
BSP_PUBLIC_ void bsp_send_run_(bsp_batch_ *batch, int channel, const uint32_t *slots, int64_t count,
                               uint64_t bits);
BSP_PUBLIC_ void bsp_post_list_(bsp_batch_ *batch, uint32_t index, int channel, const bsp_id *to,
                                const void *items, size_t item_size, size_t count);
BSP_PUBLIC_ void bsp_ask_(bsp_batch_ *batch, uint32_t index, int channel, bsp_id whom);
BSP_PUBLIC_ void bsp_join_(bsp_batch_ *batch, uint32_t index, int channel, int64_t label, int64_t mass,
                           bool waking);
BSP_PUBLIC_ bsp_group bsp_own_group_(bsp_batch_ *batch, uint32_t index, int channel);
BSP_PUBLIC_ bsp_found_groups_ bsp_near_groups_(bsp_batch_ *batch, uint32_t index, int channel,
                                               const int *within);
BSP_PUBLIC_ const void *bsp_inbox_(bsp_batch_ *batch, uint32_t index, int channel, size_t size,
                                   size_t *count);
BSP_PUBLIC_ const double *bsp_sum_floats_(bsp_batch_ *batch, uint32_t index, int channel);
BSP_PUBLIC_ bsp_edge_list bsp_edges_(bsp_batch_ *batch, uint32_t index, bsp_direction direction);
BSP_PUBLIC_ bsp_id bsp_neighbor_(bsp_batch_ *batch, uint32_t index, int64_t edge); /* for version 1 */
BSP_PUBLIC_ const uint32_t *bsp_no_edge_(bsp_batch_ *batch, uint32_t index);
BSP_PUBLIC_ const uint32_t *bsp_out_row_(bsp_batch_ *batch, uint32_t index);
BSP_PUBLIC_ const double *bsp_weights_(bsp_batch_ *batch, uint32_t index);
BSP_PUBLIC_ bsp_edge bsp_origin_(bsp_batch_ *batch, uint32_t index, int64_t edge);
BSP_PUBLIC_ void bsp_merge_(bsp_batch_ *batch, uint32_t index, bsp_id into, uint32_t its_index);
BSP_PUBLIC_ double bsp_out_weight_(bsp_batch_ *batch, uint32_t index);
BSP_PUBLIC_ double bsp_value_(bsp_batch_ *batch, uint32_t index);
BSP_PUBLIC_ const void *bsp_no_input_(bsp_batch_ *batch, uint32_t index, const char *call,
                                      const bsp_input *input);
BSP_PUBLIC_ bsp_common bsp_intersect_(bsp_batch_ *batch, uint32_t index, const bsp_list *list);
BSP_PUBLIC_ void bsp_append_(bsp_batch_ *batch, uint32_t index, int aggregator, int64_t place, bsp_type type,
                             int64_t integer, double real);
BSP_PUBLIC_ void *bsp_scratch_(bsp_batch_ *batch, uint32_t index, size_t size);
BSP_PUBLIC_ void *bsp_buffer_(bsp_batch_ *batch, uint32_t index, const size_t *new_size, size_t *size);
BSP_PUBLIC_ void bsp_emit_(bsp_batch_ *batch, uint32_t index, const void *row, size_t size);
BSP_PUBLIC_ void bsp_change_(bsp_batch_ *batch, uint32_t index, int kind, bsp_id source, bsp_id target,
                             double weight);

/* ---- The vertex and the moment ------------------------------------------------------------------- */

BSP_INLINE_ bsp_id bsp_self(const bsp_vertex *v) {
    return v->batch_->ids[v->index_];
}

BSP_INLINE_ const bsp_graph *bsp_graph_of(const bsp_vertex *v) {
    return v->batch_->graph;
}

/* Counts from 0. It leaps over supersteps in which every vertex would sleep. */
BSP_INLINE_ int64_t bsp_superstep(const bsp_vertex *v) {
    return v->batch_->superstep;
}

/* The phase that the master last began; 0 at first. */
BSP_INLINE_ int64_t bsp_phase(const bsp_vertex *v) {
    return v->batch_->phase;
}

/* The superstep, counted from 0 at the start of the phase. */
BSP_INLINE_ int64_t bsp_phase_step(const bsp_vertex *v) {
    return v->batch_->phase_step;
}

/* The priority of the deferred vertices that were last woken; 0 at first. */
BSP_INLINE_ int64_t bsp_priority(const bsp_vertex *v) {
    return v->batch_->priority;
}

/* The number that the dataset gives this vertex, or NAN if it gives none. Needs BSP_VALUES. */
BSP_INLINE_ double bsp_value(const bsp_vertex *v) {
    return bsp_value_(v->batch_, v->index_);
}

/* Needs BSP_BLOCKS, and describes the graph as it is at present. */
BSP_INLINE_ bsp_block bsp_block_of(const bsp_vertex *v) {
    if (BSP_LIKELY_(v->batch_->blocks))
        return v->batch_->blocks[v->batch_->block_of[v->index_]];
    bsp_misuse_(v->batch_, v->index_, "bsp_block_of", 0);
    bsp_block alone = {bsp_self(v), 1, false};
    return alone;
}

/* O(log count). */
BSP_INLINE_ bool bsp_contains(bsp_ids set, bsp_id id) {
    size_t low = 0;
    for (size_t high = set.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (set.ids[middle] < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < set.count && set.ids[low] == id;
}

/* ---- Edges ---------------------------------------------------------------------------------------- */

BSP_INLINE_ int64_t bsp_degree(const bsp_vertex *v) {
    return v->batch_->out_offsets[v->index_ + 1] - v->batch_->out_offsets[v->index_];
}

BSP_INLINE_ int64_t bsp_in_degree(const bsp_vertex *v) {
    return v->batch_->in_offsets[v->index_ + 1] - v->batch_->in_offsets[v->index_];
}

/* The sum of the out-edges' weights. O(degree). */
BSP_INLINE_ double bsp_out_weight(const bsp_vertex *v) {
    return bsp_out_weight_(v->batch_, v->index_);
}

/* BSP_OUT or BSP_IN. O(degree); the arrays last until this vertex's turn ends. */
BSP_INLINE_ bsp_edge_list bsp_edges(bsp_vertex *v, bsp_direction direction) {
    bsp_edge_list edges = bsp_edges_(v->batch_, v->index_, direction);
    v->near_ = v->batch_->last_row;
    v->near_end_ = v->near_ + edges.count;
    v->near_id_ = edges.neighbors;
    if (direction == BSP_OUT && !v->run_length_)
        v->run_next_ = v->near_;
    return edges;
}

/* bsp_edges(v, BSP_OUT).neighbors[edge], in O(1). */
BSP_INLINE_ bsp_id bsp_neighbor(bsp_vertex *v, int64_t edge) {
    if (!v->out_row_)
        v->out_row_ = v->batch_->out_targets ? v->batch_->out_targets + v->batch_->out_offsets[v->index_]
                                             : bsp_out_row_(v->batch_, v->index_);
    if (!v->run_length_)
        v->run_next_ = v->out_row_;
    bool exists = (uint64_t)edge < (uint64_t)bsp_degree(v);
    v->near_ = BSP_LIKELY_(exists) ? v->out_row_ + edge : bsp_no_edge_(v->batch_, v->index_);
    v->near_end_ = v->near_ + 1;
    if (exists && v->batch_->out_targets)
        __builtin_prefetch(v->batch_->ids + v->near_[BSP_TARGETS_AHEAD_]);
    return *(v->near_id_ = v->batch_->ids + *v->near_);
}

/* bsp_edges(v, BSP_OUT).weights. Under BSP_ANY_ORDER, in O(1). */
BSP_INLINE_ const double *bsp_weights(bsp_vertex *v) {
    const double *weights = v->batch_->out_weights;
    return weights ? weights + v->batch_->out_offsets[v->index_] : bsp_weights_(v->batch_, v->index_);
}

/* For a message of a BSP_NEIGHBORS channel. O(its length); the arrays last until the next call. */
BSP_INLINE_ bsp_common bsp_intersect(bsp_vertex *v, const bsp_list *list) {
    return bsp_intersect_(v->batch_, v->index_, list);
}

/* ---- Inputs: each call must suit the input's `type` and `edges` ------------------------------------- */

BSP_INLINE_ const void *bsp_items_(const bsp_vertex *v, const char *call, const bsp_input *input,
                                   bsp_type type, size_t size) {
    return BSP_LIKELY_(input->bound_ == (int32_t)type)
               ? (const char *)input->items_[0] + v->index_ * (size_t)input->width * size
               : bsp_no_input_(v->batch_, v->index_, call, input);
}

/* This vertex's `width` values. */
BSP_INLINE_ const double *bsp_input_reals(const bsp_vertex *v, const bsp_input *input) {
    return (const double *)bsp_items_(v, "bsp_input_reals", input, BSP_REAL, sizeof(double));
}

BSP_INLINE_ const float *bsp_input_floats(const bsp_vertex *v, const bsp_input *input) {
    return (const float *)bsp_items_(v, "bsp_input_floats", input, BSP_FLOAT, sizeof(float));
}

/* For BSP_INT and BSP_LABEL. */
BSP_INLINE_ const int64_t *bsp_input_ints(const bsp_vertex *v, const bsp_input *input) {
    return (const int64_t *)bsp_items_(v, "bsp_input_ints", input, BSP_INT, sizeof(int64_t));
}

/* Its only value, or its first. */
BSP_INLINE_ double bsp_input_real(const bsp_vertex *v, const bsp_input *input) {
    return *(const double *)bsp_items_(v, "bsp_input_real", input, BSP_REAL, sizeof(double));
}

BSP_INLINE_ int64_t bsp_input_int(const bsp_vertex *v, const bsp_input *input) {
    return *(const int64_t *)bsp_items_(v, "bsp_input_int", input, BSP_INT, sizeof(int64_t));
}

BSP_INLINE_ const void *bsp_edge_items_(const bsp_vertex *v, const char *call, const bsp_input *input,
                                        bsp_direction direction, bsp_type type, size_t size) {
    const int64_t *offsets = direction == BSP_OUT ? v->batch_->out_offsets : v->batch_->in_offsets;
    return BSP_LIKELY_(input->bound_ == -(int32_t)type && (direction == BSP_OUT || direction == BSP_IN))
               ? (const char *)input->items_[direction] + (size_t)(offsets[v->index_] * input->width) * size
               : bsp_no_input_(v->batch_, v->index_, call, input);
}

/* `width` values for each of bsp_edges(v, direction), in that order. O(1). */
BSP_INLINE_ const double *bsp_edge_reals(const bsp_vertex *v, const bsp_input *input,
                                         bsp_direction direction) {
    return (const double *)bsp_edge_items_(v, "bsp_edge_reals", input, direction, BSP_REAL, sizeof(double));
}

BSP_INLINE_ const float *bsp_edge_floats(const bsp_vertex *v, const bsp_input *input,
                                         bsp_direction direction) {
    return (const float *)bsp_edge_items_(v, "bsp_edge_floats", input, direction, BSP_FLOAT, sizeof(float));
}

BSP_INLINE_ const int64_t *bsp_edge_ints(const bsp_vertex *v, const bsp_input *input,
                                         bsp_direction direction) {
    return (const int64_t *)bsp_edge_items_(v, "bsp_edge_ints", input, direction, BSP_INT, sizeof(int64_t));
}

/* ---- Voting: the last vote of a turn counts. A vertex that casts none stays awake. ---------------- */

BSP_INLINE_ void bsp_vote_(bsp_vertex *v, uint32_t vote) {
    v->vote_ = (v->vote_ & ~(uint32_t)BSP_VOTE_MASK_) | vote;
}

/* Rests until a message comes, or the master wakes it. */
BSP_INLINE_ void bsp_halt(bsp_vertex *v) {
    bsp_vote_(v, BSP_HALT_);
}

/* Never runs again. What it sent in this turn is still delivered, and it still answers bsp_ask. */
BSP_INLINE_ void bsp_retire(bsp_vertex *v) {
    bsp_vote_(v, BSP_RETIRE_);
}

/* Halts, and wakes in that superstep at the latest. With BSP_INFINITE it only halts. */
BSP_INLINE_ void bsp_sleep_until(bsp_vertex *v, int64_t superstep) {
    v->batch_->alarms[v->index_] = superstep;
    bsp_vote_(v, BSP_SLEEP_);
}

/* Halts. Whenever nobody is awake and no message is on its way, those deferred with the least
 * priority wake. */
BSP_INLINE_ void bsp_defer(bsp_vertex *v, int64_t priority) {
    v->batch_->alarms[v->index_] = priority;
    bsp_vote_(v, BSP_DEFER_);
}

/* Beside a vote: drops the messages that come up to and with its next turn, at no cost. */
BSP_INLINE_ void bsp_ignore_messages(bsp_vertex *v) {
    v->vote_ |= BSP_DEAF_;
}

/* ---- Broadcasting: to all neighbours, at most once a turn on each channel -------------------------- */

BSP_INLINE_ bool bsp_declared_(int place) {
    return place >= 0 && place < BSP_MAX_DECLARED;
}

BSP_INLINE_ bool bsp_is_(bsp_type declared, bsp_type type) {
    return declared == type || (declared == BSP_VERTEX && type == BSP_INT);
}

BSP_INLINE_ bool bsp_carries_(const bsp_vertex *v, int channel, bsp_type type) {
    if (v->known_ && bsp_declared_(channel))
        return bsp_is_(v->known_->channels[channel].type, type) && !v->known_->channels[channel].lookup;
    return bsp_declared_(channel) && v->batch_->ports[channel].type == (int32_t)type;
}

/* Of a channel of structs. */
BSP_INLINE_ size_t bsp_size_(const bsp_vertex *v, int channel) {
    return v->known_ ? v->known_->channels[channel].size : v->batch_->ports[channel].size;
}

BSP_INLINE_ void bsp_wrong_size_(bsp_batch_ *batch, uint32_t index, const char *call, int channel,
                                 size_t declared, size_t given) {
    bsp_say_(batch, index, BSP_FAIL_,
             "%s: channel %d is declared with a size of %zu bytes, but this type has %zu", call, channel,
             declared, given);
}

BSP_INLINE_ bool bsp_may_post_(bsp_vertex *v, const char *call, int channel, bool fits) {
    if (!BSP_LIKELY_(fits && !(v->vote_ & (uint32_t)BSP_SENT_ << channel))) {
        bsp_misuse_(v->batch_, v->index_, call, fits ? BSP_TWICE_ + channel : channel);
        return false;
    }
    v->vote_ |= (uint32_t)BSP_SENT_ << channel;
    return true;
}

/* A store of a known type lets the compiler keep more in registers than a copy of bytes does. */
BSP_INLINE_ void bsp_put_(void *array, size_t place, bsp_type type, const void *message, size_t size) {
    if (type == BSP_REAL)
        ((double *)array)[place] = *(const double *)message;
    else if (type == BSP_FLOAT)
        ((float *)array)[place] = *(const float *)message;
    else if (type == BSP_INT)
        ((int64_t *)array)[place] = *(const int64_t *)message;
    else if (type == BSP_INT32)
        ((int32_t *)array)[place] = *(const int32_t *)message;
    else if (size)
        memcpy((char *)array + place * size, message, size);
}

BSP_INLINE_ void bsp_post_(bsp_vertex *v, const char *call, int channel, bool fits, bsp_type type,
                           const void *message, size_t size) {
    if (bsp_may_post_(v, call, channel, fits))
        bsp_put_(v->batch_->ports[channel].outbox, v->index_, type, message, size);
}

/* On a BSP_SIGNAL channel. */
BSP_INLINE_ void bsp_broadcast_signal(bsp_vertex *v, int channel) {
    bsp_post_(v, "bsp_broadcast_signal", channel, bsp_carries_(v, channel, BSP_SIGNAL), BSP_SIGNAL, NULL, 0);
}

/* On a BSP_NEIGHBORS channel. */
BSP_INLINE_ void bsp_broadcast_neighbors(bsp_vertex *v, int channel) {
    bsp_post_(v, "bsp_broadcast_neighbors", channel, bsp_carries_(v, channel, BSP_NEIGHBORS), BSP_NEIGHBORS,
              NULL, 0);
}

/* On a BSP_INT, BSP_VERTEX or BSP_INT32 channel. */
BSP_INLINE_ void bsp_broadcast_int(bsp_vertex *v, int channel, int64_t value) {
    int32_t narrow = (int32_t)value;
    if (BSP_LIKELY_(bsp_carries_(v, channel, BSP_INT)))
        bsp_post_(v, "bsp_broadcast_int", channel, true, BSP_INT, &value, sizeof value);
    else
        bsp_post_(v, "bsp_broadcast_int", channel, bsp_carries_(v, channel, BSP_INT32) && narrow == value,
                  BSP_INT32, &narrow, sizeof narrow);
}

/* On a BSP_REAL or BSP_FLOAT channel. */
BSP_INLINE_ void bsp_broadcast_real(bsp_vertex *v, int channel, double value) {
    float narrow = (float)value;
    if (BSP_LIKELY_(bsp_carries_(v, channel, BSP_REAL)))
        bsp_post_(v, "bsp_broadcast_real", channel, true, BSP_REAL, &value, sizeof value);
    else
        bsp_post_(v, "bsp_broadcast_real", channel, bsp_carries_(v, channel, BSP_FLOAT), BSP_FLOAT, &narrow,
                  sizeof narrow);
}

BSP_INLINE_ void bsp_broadcast_struct_(bsp_vertex *v, int channel, const void *message, size_t size) {
    bool fits = bsp_carries_(v, channel, BSP_STRUCT);
    if (BSP_LIKELY_(!fits || bsp_size_(v, channel) == size))
        bsp_post_(v, "bsp_broadcast_struct", channel, fits, BSP_STRUCT, message, size);
    else
        bsp_wrong_size_(v->batch_, v->index_, "bsp_broadcast_struct", channel, v->batch_->ports[channel].size,
                        size);
}

/* On a BSP_STRUCT channel; `message` points to the struct. */
#define bsp_broadcast_struct(v, channel, message)                                                            \
    bsp_broadcast_struct_(v, channel, message, sizeof *(message))

BSP_INLINE_ void bsp_broadcast_vector_(bsp_vertex *v, const char *call, int channel, bsp_type type,
                                       const void *vector) {
    if (bsp_may_post_(v, call, channel, bsp_carries_(v, channel, type)))
        bsp_put_(v->batch_->ports[channel].outbox, v->index_, type, vector, v->batch_->ports[channel].size);
}

/* On a BSP_FLOATS channel. The items are copied. */
BSP_INLINE_ void bsp_broadcast_floats(bsp_vertex *v, int channel, const float *vector) {
    bsp_broadcast_vector_(v, "bsp_broadcast_floats", channel, BSP_FLOATS, vector);
}

/* On a BSP_REALS channel. */
BSP_INLINE_ void bsp_broadcast_reals(bsp_vertex *v, int channel, const double *vector) {
    bsp_broadcast_vector_(v, "bsp_broadcast_reals", channel, BSP_REALS, vector);
}

BSP_INLINE_ void bsp_broadcast_list_(bsp_vertex *v, int channel, const void *items, size_t item_size,
                                     size_t count) {
    if (bsp_may_post_(v, "bsp_broadcast_list", channel, bsp_carries_(v, channel, BSP_LIST)))
        bsp_post_list_(v->batch_, v->index_, channel, NULL, items, item_size, count);
}

/* On a BSP_LIST channel. The items are copied. */
#define bsp_broadcast_list(v, channel, items, count)                                                         \
    bsp_broadcast_list_(v, channel, items, sizeof *(items), count)

/* ---- Sending: to any one vertex, any number of times. An id that does not exist fails the run. ----- */

BSP_INLINE_ bool bsp_extend_run_(bsp_vertex *v, int channel, const uint32_t *near, const void *message,
                                 size_t size) {
    uint64_t bits = 0;
    if (size)
        memcpy(&bits, message, size);
    if (v->run_length_ ? v->run_channel_ != channel || v->run_bits_ != bits
                       : !(v->batch_->run_channels >> channel & 1))
        return false;
    __asm__ volatile(""); /* the test above is easy to predict, and must not be merged with this one */
    if (near != v->run_next_)
        return false;
    v->run_channel_ = channel;
    v->run_bits_ = bits;
    v->run_length_++;
    v->run_next_++;
    return true;
}

BSP_INLINE_ void bsp_end_run_(bsp_vertex *v) {
    if (!v->run_length_)
        return;
    uint32_t sent = (uint32_t)BSP_SENT_ << v->run_channel_;
    uint64_t bits = v->run_bits_;
    const bsp_port_ *port = &v->batch_->ports[v->run_channel_];
    if (v->run_length_ < bsp_degree(v) || v->vote_ & sent) {
        bsp_send_run_(v->batch_, v->run_channel_, v->run_next_ - v->run_length_, v->run_length_, bits);
        return;
    }
    v->vote_ |= sent | BSP_RUN_ | (uint32_t)v->run_channel_ << BSP_RUN_SHIFT_;
    if (port->size == sizeof(uint64_t))
        memcpy((uint64_t *)port->outbox + v->index_, &bits, sizeof(uint64_t));
    else if (port->size)
        memcpy((uint32_t *)port->outbox + v->index_, &bits, sizeof(uint32_t));
}

/* Where that vertex is the neighbour that is expected next: its index. Otherwise NULL. */
BSP_INLINE_ const uint32_t *bsp_take_near_(bsp_vertex *v, bsp_id to) {
    if (BSP_RARELY(v->near_ == v->near_end_) || BSP_RARELY(*v->near_id_ != to))
        return NULL;
    v->near_id_++;
    if (!v->near_)
        __builtin_unreachable();
    return v->near_++;
}

/* False if it takes a call of the engine. */
BSP_INLINE_ bool bsp_queue_near_(bsp_vertex *v, int channel, const uint32_t *near, bsp_type type,
                                 const void *message, size_t size) {
    if (!near || !bsp_carries_(v, channel, type))
        return false;
    if (type != BSP_STRUCT && bsp_extend_run_(v, channel, near, message, size))
        return true;
    uint32_t slot = *near;
    bsp_queue_ *queue = v->batch_->queues[channel];
    size_t place = queue->count;
    if (!BSP_LIKELY_(place < queue->capacity))
        return false;
    queue->count = place + 1;
    queue->slots[place] = slot;
    bsp_put_(queue->messages, place, type, message, size);
    return true;
}

/* With an index it makes no use of the id, so that need never be fetched. */
BSP_INLINE_ void bsp_call_send_(bsp_vertex *v, const char *call, int channel, const uint32_t *near, bsp_id to,
                                bsp_type type, const void *message, size_t size) {
    if (near)
        bsp_send_by_index_(v->batch_, v->index_, call, channel, *near, type, message, size);
    else
        bsp_send_(v->batch_, v->index_, call, channel, to, type, message, size);
}

BSP_INLINE_ void bsp_send_signal(bsp_vertex *v, int channel, bsp_id to) {
    const uint32_t *near = bsp_take_near_(v, to);
    if (!bsp_queue_near_(v, channel, near, BSP_SIGNAL, NULL, 0))
        bsp_call_send_(v, "bsp_send_signal", channel, near, to, BSP_SIGNAL, NULL, 0);
}

BSP_INLINE_ void bsp_send_int(bsp_vertex *v, int channel, bsp_id to, int64_t value) {
    const uint32_t *near = bsp_take_near_(v, to);
    int32_t narrow = (int32_t)value;
    if (bsp_queue_near_(v, channel, near, BSP_INT, &value, sizeof value) ||
        (narrow == value && bsp_queue_near_(v, channel, near, BSP_INT32, &narrow, sizeof narrow)))
        return;
    int64_t copy = value; /* only this one needs an address */
    bsp_call_send_(v, "bsp_send_int", channel, near, to, BSP_INT, &copy, sizeof copy);
}

BSP_INLINE_ void bsp_send_real(bsp_vertex *v, int channel, bsp_id to, double value) {
    const uint32_t *near = bsp_take_near_(v, to);
    float narrow = (float)value;
    if (bsp_queue_near_(v, channel, near, BSP_REAL, &value, sizeof value) ||
        bsp_queue_near_(v, channel, near, BSP_FLOAT, &narrow, sizeof narrow))
        return;
    double copy = value;
    bsp_call_send_(v, "bsp_send_real", channel, near, to, BSP_REAL, &copy, sizeof copy);
}

BSP_INLINE_ void bsp_send_struct_(bsp_vertex *v, int channel, bsp_id to, const void *message, size_t size) {
    const uint32_t *near = bsp_take_near_(v, to);
    if (!bsp_declared_(channel) || bsp_size_(v, channel) != size ||
        !bsp_queue_near_(v, channel, near, BSP_STRUCT, message, size))
        bsp_call_send_(v, "bsp_send_struct", channel, near, to, BSP_STRUCT, message, size);
}

#define bsp_send_struct(v, channel, to, message) bsp_send_struct_(v, channel, to, message, sizeof *(message))

BSP_INLINE_ void bsp_send_vector_(bsp_vertex *v, const char *call, int channel, bsp_id to, bsp_type type,
                                  const void *vector) {
    bsp_call_send_(v, call, channel, bsp_take_near_(v, to), to, type, vector,
                   bsp_declared_(channel) ? v->batch_->ports[channel].size : 0);
}

BSP_INLINE_ void bsp_send_floats(bsp_vertex *v, int channel, bsp_id to, const float *vector) {
    bsp_send_vector_(v, "bsp_send_floats", channel, to, BSP_FLOATS, vector);
}

BSP_INLINE_ void bsp_send_reals(bsp_vertex *v, int channel, bsp_id to, const double *vector) {
    bsp_send_vector_(v, "bsp_send_reals", channel, to, BSP_REALS, vector);
}

BSP_INLINE_ void bsp_send_list_(bsp_vertex *v, int channel, bsp_id to, const void *items, size_t item_size,
                                size_t count) {
    bsp_post_list_(v->batch_, v->index_, channel, &to, items, item_size, count);
}

#define bsp_send_list(v, channel, to, items, count)                                                          \
    bsp_send_list_(v, channel, to, items, sizeof *(items), count)

/* On a `lookup` channel, once a turn: the answer is the next superstep's message. It is what the
 * member held when this superstep ended, even if that vertex removes itself in it. The vertex asked is
 * not woken. */
BSP_INLINE_ void bsp_ask(bsp_vertex *v, int channel, bsp_id whom) {
    bsp_ask_(v->batch_, v->index_, channel, whom);
}

/* ---- Receiving ------------------------------------------------------------------------------------- */

/* Whether any message came on this channel. */
BSP_INLINE_ bool bsp_received(const bsp_vertex *v, int channel) {
    if (BSP_LIKELY_(bsp_declared_(channel) && v->batch_->ports[channel].received))
        return v->batch_->ports[channel].received[v->index_];
    bsp_misuse_(v->batch_, v->index_, "bsp_received", channel);
    return false;
}

BSP_INLINE_ const bsp_port_ *bsp_reading_(const bsp_vertex *v, int channel, bsp_type type) {
    if (!bsp_declared_(channel))
        return NULL;
    const bsp_channel *known = v->known_ ? &v->known_->channels[channel] : NULL;
    bool fits =
        known ? bsp_is_(known->type, type) && (known->combiner >= BSP_SUM || known->combine || known->lookup)
              : v->batch_->ports[channel].readable == (int32_t)type;
    return BSP_LIKELY_(fits) ? &v->batch_->ports[channel] : NULL;
}

/* The combined message. Where none came: 0, or for BSP_MIN and BSP_MAX the type's far end. */
BSP_INLINE_ int64_t bsp_message_int(const bsp_vertex *v, int channel) {
    const bsp_port_ *port = bsp_reading_(v, channel, BSP_INT);
    if (port)
        return BSP_LIKELY_(port->received[v->index_]) ? ((const int64_t *)port->inbox)[v->index_]
                                                      : port->nothing.integer;
    port = bsp_reading_(v, channel, BSP_INT32);
    if (port)
        return BSP_LIKELY_(port->received[v->index_]) ? ((const int32_t *)port->inbox)[v->index_]
                                                      : port->nothing.integer;
    bsp_misuse_(v->batch_, v->index_, "bsp_message_int", channel);
    return 0;
}

/* The combined message. Where none came: 0, INFINITY for BSP_MIN, -INFINITY for BSP_MAX. */
BSP_INLINE_ double bsp_message_real(const bsp_vertex *v, int channel) {
    const bsp_port_ *port = bsp_reading_(v, channel, BSP_REAL);
    if (port)
        return BSP_LIKELY_(port->received[v->index_]) ? ((const double *)port->inbox)[v->index_]
                                                      : port->nothing.real;
    port = bsp_reading_(v, channel, BSP_FLOAT);
    if (port)
        return BSP_LIKELY_(port->received[v->index_]) ? ((const float *)port->inbox)[v->index_]
                                                      : port->nothing.real;
    bsp_misuse_(v->batch_, v->index_, "bsp_message_real", channel);
    return 0;
}

BSP_INLINE_ const void *bsp_message_struct_(const bsp_vertex *v, int channel, size_t size) {
    const bsp_port_ *port = bsp_reading_(v, channel, BSP_STRUCT);
    if (port && bsp_size_(v, channel) == size)
        return BSP_LIKELY_(port->received[v->index_]) ? (const char *)port->inbox + v->index_ * size : NULL;
    if (port)
        bsp_wrong_size_(v->batch_, v->index_, "bsp_message_struct", channel, port->size, size);
    else
        bsp_misuse_(v->batch_, v->index_, "bsp_message_struct", channel);
    return NULL;
}

/* A pointer to the combined message, a `type`, or NULL where none came. */
#define bsp_message_struct(v, channel, type)                                                                 \
    ((const __typeof__(type) *)bsp_message_struct_(v, channel, sizeof(type)))

BSP_INLINE_ const void *bsp_message_vector_(const bsp_vertex *v, const char *call, int channel,
                                            bsp_type type) {
    const bsp_port_ *port = bsp_reading_(v, channel, type);
    if (!port)
        bsp_misuse_(v->batch_, v->index_, call, channel);
    return BSP_LIKELY_(port && port->received[v->index_])
               ? (const char *)port->inbox + (size_t)v->index_ * port->size
               : v->batch_->zeros;
}

/* The sum of the vectors that came, or zeros. It lasts until the turn ends. */
BSP_INLINE_ const float *bsp_message_floats(const bsp_vertex *v, int channel) {
    return (const float *)bsp_message_vector_(v, "bsp_message_floats", channel, BSP_FLOATS);
}

BSP_INLINE_ const double *bsp_message_reals(const bsp_vertex *v, int channel) {
    return (const double *)bsp_message_vector_(v, "bsp_message_reals", channel, BSP_REALS);
}

/* On a BSP_FLOATS channel that is BSP_UNORDERED: the same, but added up in doubles, so that the order does
 * not show. O(the vectors that came). */
BSP_INLINE_ const double *bsp_sum_floats(bsp_vertex *v, int channel) {
    return bsp_sum_floats_(v->batch_, v->index_, channel);
}

/* On a channel without a combiner: an array of `*count` messages, each a `type` (bsp_list, for lists).
 * Numbers sort by value, structs by their bytes, lists by sender. It lasts until the turn ends. */
#define bsp_inbox(v, channel, type, count)                                                                   \
    ((const __typeof__(type) *)bsp_inbox_((v)->batch_, (v)->index_, channel, sizeof(type), count))

/* ---- Groups -----------------------------------------------------------------------------------------
 * On a BSP_GROUPS channel each vertex has a label and a mass, which last until it changes them. At first they
 * are its id and 0. It sees the labels of those whose broadcasts would reach it. A change shows in the next
 * superstep. These calls are for `compute`. */

/* Once a turn on each channel. A label may be any number. */
BSP_INLINE_ void bsp_join(bsp_vertex *v, int channel, int64_t label, int64_t mass) {
    bsp_join_(v->batch_, v->index_, channel, label, mass, false);
}

/* In place of that: it also wakes the neighbours that see it, and that are then in other groups. */
BSP_INLINE_ void bsp_move(bsp_vertex *v, int channel, int64_t label, int64_t mass) {
    bsp_join_(v->batch_, v->index_, channel, label, mass, true);
}

/* O(1), and without the `weight`. */
BSP_INLINE_ bsp_group bsp_own_group(const bsp_vertex *v, int channel) {
    return bsp_own_group_(v->batch_, v->index_, channel);
}

BSP_INLINE_ bsp_groups bsp_groups_of_(bsp_found_groups_ found) {
    bsp_groups groups = {found.groups + found.others, found.groups, found.others};
    return groups;
}

/* Its own group and its neighbours', each with the sum of the edges' weights; a loop counts for its own.
 * Those sums are the same at every layout. O(degree); they last until the next call on that channel. */
BSP_INLINE_ bsp_groups bsp_near_groups(bsp_vertex *v, int channel) {
    return bsp_groups_of_(bsp_near_groups_(v->batch_, v->index_, channel, NULL));
}

/* The same, for only those neighbours that are in its own group on the channel `within`. */
BSP_INLINE_ bsp_groups bsp_near_groups_within(bsp_vertex *v, int channel, int within) {
    return bsp_groups_of_(bsp_near_groups_(v->batch_, v->index_, channel, &within));
}

/* ---- Drawing neighbours ---------------------------------------------------------------------------- */

/* On a BSP_DRAWS channel, once a turn: asks for the neighbour that stands at that fraction, from 0 to below
 * 1, of any vertex's edges in order of id. Under BSP_MULTIPLY_WEIGHT an edge takes room by its weight. The
 * answer is the next superstep's message, and the vertex asked is not woken. */
BSP_INLINE_ void bsp_draw_neighbor(bsp_vertex *v, int channel, bsp_id whose, double fraction) {
    bsp_draw_ question = {whose, fraction};
    if (BSP_LIKELY_(fraction >= 0 && fraction < 1))
        bsp_post_(v, "bsp_draw_neighbor", channel, bsp_carries_(v, channel, BSP_DRAWS), BSP_DRAWS, &question,
                  sizeof question);
    else
        bsp_say_(v->batch_, v->index_, BSP_FAIL_,
                 "bsp_draw_neighbor: expected a fraction from 0 to below 1, but found %g", fraction);
}

/* That neighbour. NULL if none was asked for, or the vertex has no edge that could be drawn. */
BSP_INLINE_ const bsp_id *bsp_drawn_neighbor(const bsp_vertex *v, int channel) {
    if (!BSP_LIKELY_(bsp_carries_(v, channel, BSP_DRAWS))) {
        bsp_misuse_(v->batch_, v->index_, "bsp_drawn_neighbor", channel);
        return NULL;
    }
    const bsp_port_ *port = &v->batch_->ports[channel];
    const bsp_draw_ *answers = (const bsp_draw_ *)port->inbox;
    return port->received[v->index_] && answers[v->index_].fraction >= 0 ? &answers[v->index_].vertex : NULL;
}

/* ---- Aggregators ----------------------------------------------------------------------------------- */

BSP_INLINE_ bsp_tally_ *bsp_tally_of_(const bsp_vertex *v, const char *call, int aggregator, bsp_type type) {
    if (BSP_LIKELY_(bsp_declared_(aggregator) &&
                    (v->known_ ? bsp_is_(v->known_->aggregators[aggregator].type, type)
                               : v->batch_->tallies[aggregator].type == (int32_t)type)))
        return &v->batch_->tallies[aggregator];
    bsp_misuse_(v->batch_, v->index_, call, aggregator);
    return NULL;
}

BSP_INLINE_ void bsp_aggregate_int(bsp_vertex *v, int aggregator, int64_t value) {
    bsp_tally_ *tally = bsp_tally_of_(v, "bsp_aggregate_int", aggregator, BSP_INT);
    if (!tally)
        return;
    int32_t combiner = v->known_ ? (int32_t)v->known_->aggregators[aggregator].combiner : tally->combiner;
    if (combiner == BSP_SUM)
        tally->value.integer = (int64_t)((uint64_t)tally->value.integer + (uint64_t)value);
    else if (combiner == BSP_OR)
        tally->value.integer |= value;
    else if (combiner == BSP_MIN)
        tally->value.integer = value < tally->value.integer ? value : tally->value.integer;
    else
        tally->value.integer = value > tally->value.integer ? value : tally->value.integer;
}

BSP_INLINE_ void bsp_aggregate_real(bsp_vertex *v, int aggregator, double value) {
    bsp_tally_ *tally = bsp_tally_of_(v, "bsp_aggregate_real", aggregator, BSP_REAL);
    if (!tally)
        return;
    int32_t combiner = v->known_ ? (int32_t)v->known_->aggregators[aggregator].combiner : tally->combiner;
    if (combiner == BSP_SUM)
        tally->value.real += value;
    else if ((combiner == BSP_MIN ? value < tally->value.real : value > tally->value.real) ||
             (value == 0 && tally->value.real == 0 && !signbit(value) == (combiner == BSP_MAX)))
        tally->value.real = value;
}

/* An aggregator as the last superstep and the master left it. */
BSP_INLINE_ int64_t bsp_total_int(const bsp_vertex *v, int aggregator) {
    return bsp_tally_of_(v, "bsp_total_int", aggregator, BSP_INT) ? v->batch_->totals[aggregator].integer : 0;
}

BSP_INLINE_ double bsp_total_real(const bsp_vertex *v, int aggregator) {
    return bsp_tally_of_(v, "bsp_total_real", aggregator, BSP_REAL) ? v->batch_->totals[aggregator].real : 0;
}

/* For a vertex or the master: adds an item to a BSP_LIST result. Without a combiner, the list holds every
 * item, in order of `place` and then of value. With one, `place` is the index from 0 at which the item is
 * combined. A list has at most BSP_MAX_ITEMS. */
#define bsp_append_int(who, aggregator, place, value)                                                        \
    bsp_append_((who)->batch_, (who)->index_, aggregator, place, BSP_INT, value, 0)
#define bsp_append_real(who, aggregator, place, value)                                                       \
    bsp_append_((who)->batch_, (who)->index_, aggregator, place, BSP_REAL, 0, value)
#define BSP_MAX_ITEMS 1048576

/* ---- Memory and rows ------------------------------------------------------------------------------- */

/* Zeroed bytes that last until this vertex's turn ends. */
BSP_INLINE_ void *bsp_scratch(bsp_vertex *v, size_t size) {
    return bsp_scratch_(v->batch_, v->index_, size);
}

/* The vertex's own lasting buffer, empty at first. `size` may be NULL. */
BSP_INLINE_ void *bsp_buffer(bsp_vertex *v, size_t *size) {
    return bsp_buffer_(v->batch_, v->index_, NULL, size);
}

/* Keeps the buffer's bytes and zeroes the new ones. The buffer may move. */
BSP_INLINE_ void *bsp_resize_buffer(bsp_vertex *v, size_t size) {
    return bsp_buffer_(v->batch_, v->index_, &size, NULL);
}

/* Adds the struct that `row` points to, of `row_size` bytes and with room for any vector, to the table. */
#define bsp_emit(v, row) bsp_emit_((v)->batch_, (v)->index_, row, sizeof *(row))

/* ---- Changing the graph -----------------------------------------------------------------------------
 * Changes apply after the master step and before messages travel, in the order of these four calls.
 * In an undirected view an edge comes and goes at both its ends. A superstep with any change rebuilds
 * the graph, at O(edges), so make many at once. */

/* Removes every out-edge of this vertex to that neighbour. */
BSP_INLINE_ void bsp_remove_edge(bsp_vertex *v, bsp_id neighbor) {
    bsp_change_(v->batch_, v->index_, BSP_REMOVE_EDGE_, bsp_self(v), neighbor, 0);
}

/* Removes this vertex, with its edges, its row, its broadcasts and the messages on their way to it. */
BSP_INLINE_ void bsp_remove_self(bsp_vertex *v) {
    bsp_change_(v->batch_, v->index_, BSP_REMOVE_VERTEX_, bsp_self(v), 0, 0);
}

/* Adds a vertex, awake and with zeroed state, unless it exists. */
BSP_INLINE_ void bsp_add_vertex(bsp_vertex *v, bsp_id id) {
    bsp_change_(v->batch_, v->index_, BSP_ADD_VERTEX_, id, 0, 0);
}

/* Adds an edge, with zeroed state, and each of its ends that does not exist. A simple view stays simple: of
 * two parallel edges the lighter stays, and of equals the older. In a view without weights, `weight` should
 * be 1. */
BSP_INLINE_ void bsp_add_edge(bsp_vertex *v, bsp_id source, bsp_id target, double weight) {
    bsp_change_(v->batch_, v->index_, BSP_ADD_EDGE_, source, target, weight);
}

/* ---- Contracting the graph --------------------------------------------------------------------------
 * In a view that is BSP_UNDIRECTED and BSP_SIMPLE, without `edge_size` or inputs of edges, and in a superstep
 * without any of the changes above. It costs one pass over the edges. */

/* Removes this vertex as bsp_remove_self does, and gives its edges to that other one, or to the one that the
 * other merges into, and so on. Of two that merge into each other, the lesser id stays; a longer circle fails
 * the run. An edge that would be a loop goes. Of parallel edges the lightest stays, and of equals that with
 * the least origin, by source and then target. */
BSP_INLINE_ void bsp_merge_into(bsp_vertex *v, bsp_id other) {
    bsp_merge_(v->batch_, v->index_, other,
               v->near_ != v->near_end_ && *v->near_id_ == other ? *v->near_ : UINT32_MAX);
}

/* That out-edge as it was before any vertices merged, with the lesser id as its source. */
BSP_INLINE_ bsp_edge bsp_origin(bsp_vertex *v, int64_t edge) {
    return bsp_origin_(v->batch_, v->index_, edge);
}

/* ---- The master ------------------------------------------------------------------------------------ */

/* Wakes every vertex that has not retired, and restarts bsp_phase_step at 0. */
BSP_PUBLIC_ void bsp_begin_phase(bsp_master *m, int64_t phase);

/* Wakes one vertex, unless it has retired. */
BSP_PUBLIC_ void bsp_wake(bsp_master *m, bsp_id id);

/* Before the next superstep, wakes all that are deferred with this priority or a lesser one. That is then
 * bsp_priority. If the run is idle and there are none, the least wake as ever. */
BSP_PUBLIC_ void bsp_wake_deferred(bsp_master *m, int64_t priority);

/* Is told of some triangles at a vertex: for each of `count` neighbours, the `sender_edge` to it and the
 * `edges` to third corners, which follow on from those of the one before. It may change the state, emit,
 * aggregate, and bsp_send. */
typedef void bsp_triangle_hook(bsp_vertex *v, void *state, const bsp_common *found, size_t count);

/* Before the next superstep, and after any change, tells the hook of each triangle once. The corner at which
 * it does differs between layouts. The view must be simple and undirected, and have BSP_ANY_ORDER. */
BSP_PUBLIC_ void bsp_find_triangles(bsp_master *m, bsp_triangle_hook *hook);

/* In `master`: before the next superstep, the vertices that have the same bsp_id at `offset` in their states
 * become one, with that id. Edges between two groups merge, and their weights add up; those inside a group
 * go. All wake, and messages, BSP_GROUPS labels, buffers and the edges' states are dropped. It may be
 * repeated, on a graph that is not changed in any other way. */
BSP_PUBLIC_ void bsp_contract(bsp_master *m, size_t offset);

/* Likewise: goes back to the first graph, whose states are as the first contraction found them, and carries
 * the groups' states back. A run that ends contracted does so by itself. */
BSP_PUBLIC_ void bsp_expand(bsp_master *m);

/* In `master`: before the next superstep, the int64_t at `offset` in each state is replaced by its place,
 * from 0, in the rising order of them all. Equal ones go by id. It wakes nobody. */
BSP_PUBLIC_ void bsp_enumerate(bsp_master *m, size_t offset);

/* Ends the run with the state as it is. */
BSP_PUBLIC_ void bsp_stop(bsp_master *m);

/* ---- Speaking: `who` is a vertex or the master, and the rest is as for printf ---------------------- */

/* One line on standard error, with the superstep and the vertex. */
#define bsp_log(who, ...) bsp_say_((who)->batch_, (who)->index_, BSP_LOG_, __VA_ARGS__)

/* These return, and the run ends with the superstep: bsp_fail with status 1, and bsp_reject, which
 * blames the parameters or the dataset, with status 2. Of several vertices, the least id is heard. */
#define bsp_fail(who, ...) bsp_say_((who)->batch_, (who)->index_, BSP_FAIL_, __VA_ARGS__)
#define bsp_reject(who, ...) bsp_say_((who)->batch_, (who)->index_, BSP_REJECT_, __VA_ARGS__)

/* ---- Randomness that is the same at every layout --------------------------------------------------- */

BSP_INLINE_ uint64_t bsp_mix_(uint64_t x, uint64_t first, uint64_t second) {
    x = (x ^ (x >> 32)) * first;
    x = (x ^ (x >> 32)) * second;
    return x ^ (x >> 32);
}

BSP_INLINE_ uint64_t bsp_stir_(uint64_t x) {
    return bsp_mix_(x + 0x9e3779b97f4a7c15U, 0xbf58476d1ce4e5b9U, 0x94d049bb133111ebU);
}

/* A random permutation of all 64-bit integers: a priority for each vertex, without ties. */
BSP_INLINE_ int64_t bsp_shuffle(int64_t seed, bsp_id id) {
    return (int64_t)bsp_stir_((uint64_t)id ^ bsp_stir_((uint64_t)seed));
}

/* The id that bsp_shuffle turned into `key`. */
BSP_INLINE_ bsp_id bsp_unshuffle(int64_t seed, int64_t key) {
    uint64_t x = bsp_mix_((uint64_t)key, 0x319642b2d24d8ec3U, 0x96de1b173f119089U) - 0x9e3779b97f4a7c15U;
    return (bsp_id)(x ^ bsp_stir_((uint64_t)seed));
}

/* The vertex's `draw`-th random number, uniform in (0, 1). */
BSP_INLINE_ double bsp_random(int64_t seed, bsp_id id, int64_t draw) {
    uint64_t bits = bsp_stir_((uint64_t)bsp_shuffle(seed, id) ^ bsp_stir_(~(uint64_t)draw));
    return ((double)(int64_t)(bits >> 12) + 0.5) / 4503599627370496.0;
}

#ifdef __cplusplus
}
#endif

#endif
