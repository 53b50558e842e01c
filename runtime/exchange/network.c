#include "exchange/network.h"

#include "base/clock.h"

void network_init(struct network *network, const struct ranks *ranks, int ranks_per_node) {
    *network = (struct network){.ranks = ranks};
    nodes_init(&network->nodes, ranks, ranks_per_node);
    network->traffic.node_of = network->nodes.node_of;
    transfer_init(&network->transfer, ranks);
    network->transfer.traffic = &network->traffic;
}

void network_free(struct network *network) {
    transfer_free(&network->transfer);
    nodes_free(&network->nodes);
}

static void count_reduction(struct network *network, double began, size_t size) {
    network->traffic.waiting_seconds += clock_now() - began;
    traffic_count_reduction(&network->traffic, network->ranks, size);
}

void network_reduce(struct network *network, void *record, size_t size,
                    void (*merge)(void *into, const void *other, const void *context), const void *context) {
    if (network->ranks->size == 1)
        return;
    double began = clock_now();
    ranks_reduce_record(network->ranks, record, size, merge, context);
    count_reduction(network, began, size);
}

void network_reduce_max(struct network *network, int64_t *values, size_t count) {
    if (network->ranks->size == 1)
        return;
    double began = clock_now();
    ranks_reduce_array(network->ranks, REDUCE_MAX, values, count);
    count_reduction(network, began, count * sizeof *values);
}
