/* What this rank has handed over for others. */
#ifndef RANKS_TRAFFIC_H
#define RANKS_TRAFFIC_H

#include "ranks/ranks.h"

/* Whoever fills a transfer counts its messages. */
struct traffic {
    const int *node_of;
    int64_t messages, bytes, bytes_between_nodes;
    double waiting_seconds;
};

/* These do nothing where `traffic` is NULL. */
static inline void traffic_count_bytes(struct traffic *traffic, int from, int to, size_t size) {
    if (!traffic)
        return;
    traffic->bytes += (int64_t)size;
    if (traffic->node_of[from] != traffic->node_of[to])
        traffic->bytes_between_nodes += (int64_t)size;
}

/* Counts a reduction among all ranks as the recursive doubling that it is. */
static inline void traffic_count_reduction(struct traffic *traffic, const struct ranks *ranks, size_t size) {
    for (int bit = 1; bit < ranks->size; bit *= 2)
        if ((ranks->rank ^ bit) < ranks->size)
            traffic_count_bytes(traffic, ranks->rank, ranks->rank ^ bit, size);
}

#endif
