#include "graph/fingerprint.h"

#include "base/memory.h"
#include "base/sort.h"

#include <math.h>

static uint64_t hash_of_names(const struct names *names, int rank) {
    uint64_t sum = 0;
    for (size_t i = 0; i < names->held.count; i++) {
        uint64_t hash = hash_mix((uint64_t)names->starts[rank] + i + 1);
        for (size_t at = names->held.offsets[i]; at < names->held.offsets[i + 1]; at++)
            hash = hash_mix(hash + (unsigned char)names->held.bytes[at]);
        sum += hash;
    }
    return sum;
}

/* Sums do not depend on the order of a row, or on which rank has it. */
uint64_t graph_fingerprint(const struct graph *graph, const struct names *names, bool with_weights,
                           bool with_values) {
    const struct arcs *out = &graph->out;
    uint64_t *hashes = NEW(uint64_t, graph->slots),
             sum = names ? hash_of_names(names, graph->ranks->rank) : 0;
#pragma omp parallel for schedule(static)
    for (slot_t slot = 0; slot < graph->slots; slot++)
        hashes[slot] = hash_mix(hash_mix(sort_key_of(graph->ids[slot])) + 1);
#pragma omp parallel for schedule(dynamic, 256) reduction(+ : sum)
    for (slot_t row = 0; row < graph->owned; row++) {
        uint64_t hash =
            with_values && !isnan(graph->values[row]) ? hash_mix(sort_key_of_real(graph->values[row])) : 0;
        for (int64_t arc = out->offsets[row]; arc < out->offsets[row + 1]; arc++)
            hash += with_weights
                        ? hash_mix(hashes[out->targets[arc]] + sort_key_of_real(arcs_weight(out, arc)))
                        : hashes[out->targets[arc]];
        sum += hash_mix(hash_mix(hash) + hashes[row]);
    }
    memory_free(hashes);
    return (uint64_t)ranks_reduce(graph->ranks, REDUCE_SUM, (int64_t)sum) + graph->directed;
}
