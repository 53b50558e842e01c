#include "exchange/route_table.h"

static bsp_direction way_of(const struct route_table *table, bsp_direction direction) {
    return table->symmetric ? BSP_BOTH : direction;
}

void route_table_plan(struct route_table *table, const struct graph *graph, const struct program *program,
                      const struct nodes *nodes, enum exchange_mode mode) {
    *table = (struct route_table){.symmetric = !graph->directed || view_reshapes(program->declared->view),
                                  graph->slots};
    for (int i = 0; i < program->channel_count && graph->ranks->size > 1 && mode != EXCHANGE_FLAT; i++) {
        const bsp_channel *declared = &program->declared->channels[i];
        bsp_direction way = way_of(table, declared->direction);
        if (!table->ways[way].planned && channel_is_plain(channel_kind_of(declared)))
            routes_plan(&table->ways[way], graph, nodes, way, mode == EXCHANGE_HUBS);
        table->extent = GREATER(table->extent, table->ways[way].extent);
    }
}

void route_table_free(struct route_table *table) {
    for (size_t way = 0; way < LENGTH_OF(table->ways); way++)
        routes_free(&table->ways[way]);
}

const struct routes *route_table_find(const struct route_table *table, bsp_direction direction) {
    return &table->ways[way_of(table, direction)];
}

bool route_table_reduces_hubs(const struct route_table *table) {
    bool reduces = false;
    for (size_t way = 0; way < LENGTH_OF(table->ways); way++)
        reduces |= table->ways[way].reducing;
    return reduces;
}
