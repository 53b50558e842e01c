#include "engine/groups/group_table.h"

#include "base/fatal.h"
#include "base/memory.h"

enum { LEAST_FOR_THREADS = 1 << 14 };

void group_table_init(struct group_table *table, const struct graph *graph) {
    size_t capacity = (size_t)graph->slots + graph->slots / 8 + 1;
    *table = (struct group_table){graph, NEW(struct group, capacity), graph->slots, .capacity = capacity};
#pragma omp parallel for schedule(static) if (graph->slots >= LEAST_FOR_THREADS)
    for (slot_t slot = 0; slot < graph->slots; slot++)
        table->groups[slot] = (struct group){graph->ids[slot], 1, 0};
}

void group_table_free(struct group_table *table) {
    memory_free(table->groups);
    id_map_free(&table->further);
}

uint32_t group_table_add(struct group_table *table, int64_t label) {
    uint32_t group = group_table_find(table, label);
    if (group != ID_ABSENT)
        return group;
    if (table->count >= ID_ABSENT - 1)
        fatal("one rank would have to know more than 2^32 groups; more ranks would each know fewer");
    if (table->count == table->capacity)
        table->groups = memory_resize(table->groups, table->capacity *= 2, sizeof *table->groups);
    id_map_intern(&table->further, label);
    table->groups[table->count] = (struct group){label, 0, 0};
    return (uint32_t)table->count++;
}
