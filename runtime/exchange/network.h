/* The ranks as a run uses them: their nodes, one transfer for all its messages, and the count of its
 * traffic. */
#ifndef EXCHANGE_NETWORK_H
#define EXCHANGE_NETWORK_H

#include "ranks/nodes.h"
#include "ranks/transfer.h"

/* The members point at each other, so a network must not be moved. */
struct network {
    const struct ranks *ranks;
    struct nodes nodes;
    struct traffic traffic;
    struct transfer transfer;
};

/* `ranks_per_node` is 0 for the machines. */
void network_init(struct network *network, const struct ranks *ranks, int ranks_per_node);
void network_free(struct network *network);

/* Collective: ranks_reduce_record, with its bytes and its wait counted as traffic. */
void network_reduce(struct network *network, void *record, size_t size,
                    void (*merge)(void *into, const void *other, const void *context), const void *context);

/* Collective, and counted likewise: the greatest of each of a few numbers. */
void network_reduce_max(struct network *network, int64_t *values, size_t count);

#endif
