/* The processes of a run, and what they do together. This folder holds all of the runtime's MPI.
 * Every function here is collective, and belongs to the main thread. No size is limited to an int. */
#ifndef RANKS_RANKS_H
#define RANKS_RANKS_H

#include "base/buffer.h"
#include "base/fault.h"
#include "base/launcher.h"

#include <stdint.h>

struct ranks {
    int rank, size;
    int *machine_of; /* for each rank: its machine, counted from 0 in order of their first ranks */
    int machines;
    int machine_rank, machine_size; /* among the ranks of this machine */
    size_t piece_limit;             /* the most bytes in one MPI call, or one read or write */
    struct ranks_mpi *mpi;          /* NULL for a lone rank, which never starts MPI */
};

/* A lone rank: for tools and tests. It needs no ranks_stop. */
struct ranks ranks_alone(void);

/* Starts MPI if the launcher started several processes. Where MPI cannot join them, each is left a lone rank
 * with the fault. */
bool ranks_start(struct ranks *ranks, const struct launcher *launcher, struct fault *fault);
void ranks_stop(struct ranks *ranks);

/* True if no rank has a fault. Otherwise every rank gets the one of least order, then least rank. */
bool ranks_agree(const struct ranks *ranks, struct fault *fault);

enum reduction { REDUCE_SUM, REDUCE_MIN, REDUCE_MAX };

/* Sums of integers wrap. */
int64_t ranks_reduce(const struct ranks *ranks, enum reduction reduction, int64_t value);
double ranks_reduce_real(const struct ranks *ranks, enum reduction reduction, double value);
void ranks_reduce_array(const struct ranks *ranks, enum reduction reduction, int64_t *values, size_t count);

/* Reduces a small record with a commutative function, in one collective. All get the same bytes. */
void ranks_reduce_record(const struct ranks *ranks, void *record, size_t size,
                         void (*merge)(void *into, const void *other, const void *context),
                         const void *context);

/* The sum of the lesser ranks' values. */
int64_t ranks_sum_before(const struct ranks *ranks, int64_t value);

void ranks_barrier(const struct ranks *ranks);
void ranks_broadcast(const struct ranks *ranks, int root, void *bytes, size_t size);

/* Every other rank's buffer is replaced by the root's. */
void ranks_broadcast_buffer(const struct ranks *ranks, int root, struct buffer *buffer);

/* Each rank gives `size` bytes, a small number, and gets all ranks' in order. */
void ranks_gather(const struct ranks *ranks, const void *mine, size_t size, void *all);

/* Each rank gives any number of bytes; all ranks' are appended to `all`, in order. */
void ranks_gather_buffer(const struct ranks *ranks, const void *mine, size_t size, struct buffer *all);

#endif
