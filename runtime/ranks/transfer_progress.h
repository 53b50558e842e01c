/* A transfer that is under way. Private to this folder. */
#ifndef RANKS_TRANSFER_PROGRESS_H
#define RANKS_TRANSFER_PROGRESS_H

#include "ranks/ranks_mpi.h"
#include "ranks/transfer.h"

struct transfer_progress {
    bool under_way;
    bool expecting; /* the senders were counted, and each ends with a piece that is not full */
    size_t awaited; /* those of them that have not ended */
    int tag;
    struct buffer sends;   /* MPI_Request */
    MPI_Request *receives; /* the latest from each rank */
};

static inline void count_bytes(struct traffic *traffic, int from, int to, size_t size) {
    if (!traffic)
        return;
    traffic->bytes += (int64_t)size;
    if (traffic->node_of[from] != traffic->node_of[to])
        traffic->bytes_between_nodes += (int64_t)size;
}

/* Hands this rank its own bytes, and takes a tag. False for a lone rank, which is then done. */
bool transfer_open(struct transfer *transfer);

/* Once every message has been matched: waits for the rest, and empties `out`. */
void transfer_close(struct transfer *transfer, double waiting_since);

#endif
