#include "exchange/mirrors.h"

#include "base/memory.h"

/* A vertex by its rank and its slot there. */
static int64_t address_of(int rank, slot_t home) {
    return (int64_t)rank << 32 | home;
}

/* Takes a buffer of slots for each rank, and keeps those that are not empty. */
static struct link *links_of(struct buffer *slots, int rank_count, size_t *count) {
    struct link *links = NEW(struct link, (size_t)rank_count);
    *count = 0;
    for (int rank = 0; rank < rank_count; rank++) {
        size_t length = BUFFER_COUNT(&slots[rank], slot_t);
        if (length)
            links[(*count)++] =
                (struct link){rank, length, memory_copy(slots[rank].data, length, sizeof(slot_t))};
    }
    buffers_free(slots, (size_t)rank_count);
    return links;
}

static void find_forks(struct hop *hop, slot_t forked) {
    size_t *starts = hop->fork_starts = NEW_ZEROED(size_t, (size_t)forked + 2);
    hop->forked = forked;
    for (size_t link = 0; link < hop->to_count; link++)
        for (size_t i = 0; i < hop->to[link].count; i++)
            starts[hop->to[link].slots[i] + 2]++;
    for (slot_t slot = 0; slot < forked; slot++)
        starts[slot + 2] += starts[slot + 1];
    hop->forks = NEW(struct fork, starts[forked + 1]);
    for (size_t link = 0; link < hop->to_count; link++)
        for (size_t i = 0; i < hop->to[link].count; i++)
            hop->forks[starts[hop->to[link].slots[i] + 1]++] = (struct fork){(uint32_t)link, (uint32_t)i};
}

/* What this rank asks of the owners: for each, the slots there and here. */
struct wishes {
    struct buffer *homes, *slots;
};

static void wish(struct wishes *wishes, int owner, slot_t home, slot_t slot) {
    BUFFER_PUSH(&wishes->homes[owner], slot_t, home);
    BUFFER_PUSH(&wishes->slots[owner], slot_t, slot);
}

/* Collective. Asks the relays for what lies on other nodes, and takes on what the others ask of this one. */
static void plan_relaying(struct mirrors *mirrors, const struct graph *graph, const struct nodes *nodes,
                          const uint8_t *wanted, struct wishes *wishes, struct transfer *transfer) {
    int self = graph->ranks->rank, size = graph->ranks->size;
    struct buffer *from = NEW_ZEROED(struct buffer, (size_t)size),
                  *to = NEW_ZEROED(struct buffer, (size_t)size), held = {0};
    struct id_map relayed = {0}; /* an address's place in `held` */
    buffer_reserve(&held, 0);
    for (slot_t i = 0; i < graph->slots - graph->owned; i++) {
        int owner = graph->owners[i], relay = nodes_relay(nodes, owner);
        if (!wanted[i] || relay == owner)
            continue;
        if (relay == self) {
            id_map_intern(&relayed, address_of(owner, graph->homes[i]));
            BUFFER_PUSH(&held, slot_t, graph->owned + i);
            wish(wishes, owner, graph->homes[i], graph->owned + i);
        } else {
            BUFFER_PUSH(&transfer->out[relay], int64_t, address_of(owner, graph->homes[i]));
            BUFFER_PUSH(&from[relay], slot_t, graph->owned + i);
        }
    }
    transfer_run(transfer);
    for (int rank = 0; rank < size; rank++) {
        for (size_t i = 0; i < BUFFER_COUNT(&transfer->in[rank], int64_t); i++) {
            int64_t address = BUFFER_ITEMS(&transfer->in[rank], int64_t)[i];
            uint32_t place = id_map_intern(&relayed, address);
            if (place >= BUFFER_COUNT(&held, slot_t)) {
                mirrors->extent += mirrors->extent == graph->slots; /* the spare slot never has a value */
                BUFFER_PUSH(&held, slot_t, mirrors->extent);
                wish(wishes, (int)(address >> 32), (slot_t)address, mirrors->extent++);
            }
            BUFFER_PUSH(&to[rank], slot_t, BUFFER_ITEMS(&held, slot_t)[place]);
        }
    }
    struct hop *hop = &mirrors->hops[1];
    hop->from = links_of(from, size, &hop->from_count);
    hop->to = links_of(to, size, &hop->to_count);
    id_map_free(&relayed);
    buffer_free(&held);
}

void mirrors_plan(struct mirrors *mirrors, const struct graph *graph, const struct nodes *nodes,
                  const uint8_t *wanted, bool forks) {
    *mirrors = (struct mirrors){.hop_count = nodes->relaying ? 2 : 1, .extent = graph->slots};
    int size = graph->ranks->size;
    struct wishes wishes = {NEW_ZEROED(struct buffer, (size_t)size), NEW_ZEROED(struct buffer, (size_t)size)};
    struct transfer transfer;
    transfer_init(&transfer, graph->ranks);
    for (slot_t i = 0; i < graph->slots - graph->owned; i++)
        if (wanted[i] && (!nodes->relaying || nodes->node_of[graph->owners[i]] == nodes->own))
            wish(&wishes, graph->owners[i], graph->homes[i], graph->owned + i);
    if (nodes->relaying)
        plan_relaying(mirrors, graph, nodes, wanted, &wishes, &transfer);
    buffers_free(transfer.out, (size_t)size);
    transfer.out = wishes.homes;
    transfer_run(&transfer);
    struct hop *hop = &mirrors->hops[0];
    hop->from = links_of(wishes.slots, size, &hop->from_count);
    hop->to = links_of(transfer.in, size, &hop->to_count);
    transfer.in = NULL;
    transfer_free(&transfer);

    for (int i = 0; forks && i < mirrors->hop_count; i++)
        find_forks(&mirrors->hops[i], i ? mirrors->extent : graph->owned);
    for (size_t link = 0; link < hop->to_count; link++)
        if (nodes->count == 1 || nodes->node_of[hop->to[link].rank] != nodes->own)
            mirrors->copies += (int64_t)hop->to[link].count;
    mirrors->copies = ranks_reduce(graph->ranks, REDUCE_SUM, mirrors->copies);
}

static void links_free(struct link *links, size_t count) {
    for (size_t i = 0; i < count; i++)
        memory_free(links[i].slots);
    memory_free(links);
}

void mirrors_free(struct mirrors *mirrors) {
    for (int i = 0; i < mirrors->hop_count; i++) {
        links_free(mirrors->hops[i].from, mirrors->hops[i].from_count);
        links_free(mirrors->hops[i].to, mirrors->hops[i].to_count);
        memory_free(mirrors->hops[i].fork_starts);
        memory_free(mirrors->hops[i].forks);
    }
    *mirrors = (struct mirrors){0};
}
