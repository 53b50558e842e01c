#include "ranks/nodes.h"

#include "base/memory.h"
#include "base/numbers.h"

void nodes_init(struct nodes *nodes, const struct ranks *ranks, int ranks_per_node) {
    *nodes =
        (struct nodes){.node_of = NEW(int, (size_t)ranks->size), .members = NEW(int, (size_t)ranks->size)};
    for (int rank = 0; rank < ranks->size; rank++) {
        nodes->node_of[rank] = ranks_per_node ? rank / ranks_per_node : ranks->machine_of[rank];
        nodes->count = GREATER(nodes->count, nodes->node_of[rank] + 1);
    }
    nodes->own = nodes->node_of[ranks->rank];
    for (int rank = 0; rank < ranks->size; rank++)
        if (nodes->node_of[rank] == nodes->own)
            nodes->members[nodes->member_count++] = rank;
    nodes->relaying = nodes->count > 1 && nodes->count < ranks->size;
}

void nodes_free(struct nodes *nodes) {
    memory_free(nodes->node_of);
    memory_free(nodes->members);
    *nodes = (struct nodes){0};
}
