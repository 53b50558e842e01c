#include "exchange/network.h"

#include "base/clock.h"

void network_init(struct network *network, const struct ranks *ranks, int ranks_per_node) {
    *network = (struct network){.ranks = ranks};
    nodes_init(&network->nodes, ranks, ranks_per_node);
    network->traffic.node_of = network->nodes.node_of;
    transfer_init(&network->transfer, ranks);
    transfer_init(&network->ahead, ranks);
    network->transfer.traffic = network->ahead.traffic = &network->traffic;
}

void network_free(struct network *network) {
    transfer_free(&network->transfer);
    transfer_free(&network->ahead);
    nodes_free(&network->nodes);
}

void network_reduce(struct network *network, void *record, size_t size,
                    void (*merge)(void *into, const void *other, const void *context), const void *context) {
    if (network->ranks->size == 1)
        return;
    double began = clock_now();
    ranks_reduce_record(network->ranks, record, size, merge, context);
    network->traffic.waiting_seconds += clock_now() - began;
    traffic_count_reduction(&network->traffic, network->ranks, size);
}

/* It stands before the bytes. */
struct __attribute__((packed)) heading {
    uint8_t label;
    uint32_t size;
};

void network_send_ahead(struct network *network, uint8_t label) {
    for (int rank = 0; rank < network->ranks->size; rank++) {
        struct buffer *out = &network->transfer.out[rank], *ahead = &network->ahead.out[rank];
        if (!out->size)
            continue;
        buffer_append(ahead, &(struct heading){label, (uint32_t)out->size}, sizeof(struct heading));
        buffer_append(ahead, out->data, out->size);
        out->size = 0;
    }
}

void network_meet(struct network *network, void *record, size_t size,
                  void (*merge)(void *into, const void *other, const void *context), const void *context) {
    transfer_run_reducing(&network->ahead, record, size, merge, context);
}

void network_take_arrived(struct network *network, uint8_t label) {
    for (int rank = 0; rank < network->ranks->size; rank++) {
        const struct buffer *ahead = &network->ahead.in[rank];
        struct buffer *in = &network->transfer.in[rank];
        in->size = 0;
        for (size_t at = 0; at < ahead->size;) {
            struct heading heading = LOAD(struct heading, ahead->data + at);
            if (heading.label == label)
                buffer_append(in, ahead->data + at + sizeof heading, heading.size);
            at += sizeof heading + heading.size;
        }
    }
}
