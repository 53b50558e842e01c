#include "load/load.h"

#include "read/text/fields.h"

bool load_find_vertex(const struct load *load, const char *text, int64_t *id) {
    if (load->names)
        return (*id = names_find(load->names, load->graph.ranks, text)) >= 0;
    return field_to_integer((struct field){text, strlen(text), false}, id) &&
           ranks_reduce(load->graph.ranks, REDUCE_MAX, graph_own_slot(&load->graph, *id) != ID_ABSENT);
}

void load_free(struct load *load) {
    graph_free(&load->graph);
    partition_free(&load->partition);
    names_free(load->names);
    *load = (struct load){0};
}
