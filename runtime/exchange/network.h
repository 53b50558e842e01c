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
    struct transfer ahead; /* what travels with a superstep's reduction */
};

/* `ranks_per_node` is 0 for the machines. */
void network_init(struct network *network, const struct ranks *ranks, int ranks_per_node);
void network_free(struct network *network);

/* Collective: ranks_reduce_record, with its bytes and its wait counted as traffic. */
void network_reduce(struct network *network, void *record, size_t size,
                    void (*merge)(void *into, const void *other, const void *context), const void *context);

/* Takes what has been put into the transfer, to go ahead with the next network_meet under a label. It is at
 * most transfer_round_bytes in all. */
void network_send_ahead(struct network *network, uint8_t label);

/* Collective: network_reduce, and in the same round all that goes ahead. */
void network_meet(struct network *network, void *record, size_t size,
                  void (*merge)(void *into, const void *other, const void *context), const void *context);

/* After that: leaves what came under the label in the transfer, as if that had just finished. */
void network_take_arrived(struct network *network, uint8_t label);

#endif
