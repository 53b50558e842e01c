/* The order is a chain of balls, each grown breadth-first from the rim of an earlier one. Short runs of
 * it are then sorted by degree, which makes the lengths of successive rows predictable. */
#include "graph/locality.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "base/sort.h"

#include <math.h>

enum { BALL = 1024, RUN = 256, LEAST_VERTICES = 1 << 14, GREATEST_MEAN_DEGREE = 12, HUBS_SOUGHT_AMONG = 64 };
enum { TRIAL_BALLS = 8, LEAST_VERTICES_TRIED = 1 << 16, ROWS_FETCHED_AHEAD = 16 };

/* Threads grow chains side by side, and a vertex belongs to the first to take it. */
struct chain {
    const struct graph *graph;
    uint8_t *taken;
    struct buffer order, rim, ball;
};

static void chain_free(struct chain *chain) {
    buffer_free(&chain->order);
    buffer_free(&chain->rim);
    buffer_free(&chain->ball);
}

static void queue_neighbors(struct chain *chain, const struct arcs *arcs, slot_t slot) {
    for (int64_t arc = arcs->offsets[slot]; arc < arcs->offsets[slot + 1]; arc++) {
        slot_t target = arcs->targets[arc];
        if (target < chain->graph->owned && !SHARED_LOAD(&chain->taken[target])) {
            __builtin_prefetch(&arcs->offsets[target]);
            BUFFER_PUSH(&chain->ball, slot_t, target);
        }
    }
}

static bool take(struct chain *chain, slot_t slot) {
    return !SHARED_LOAD(&chain->taken[slot]) && !SHARED_SWAP(&chain->taken[slot], 1);
}

static void grow_ball(struct chain *chain, slot_t centre) {
    struct buffer *ball = &chain->ball;
    size_t next = 0;
    BUFFER_PUSH(ball, slot_t, centre);
    for (size_t members = 0; members < BALL && next < BUFFER_COUNT(ball, slot_t); next++) {
        slot_t slot = BUFFER_ITEMS(ball, slot_t)[next];
        if (!take(chain, slot))
            continue;
        members++;
        BUFFER_PUSH(&chain->order, slot_t, slot);
        queue_neighbors(chain, &chain->graph->out, slot);
        if (chain->graph->directed)
            queue_neighbors(chain, &chain->graph->in, slot);
    }
    buffer_append(&chain->rim, ball->data + next * sizeof(slot_t), ball->size - next * sizeof(slot_t));
    ball->size = 0;
}

/* Adds the ends of the members' arcs, and how many of those lie in the ball. */
static void count_ends(const struct chain *chain, const struct arcs *arcs, int64_t *all, int64_t *inside) {
    const slot_t *members = BUFFER_ITEMS(&chain->order, slot_t);
    for (size_t i = 0; i < BUFFER_COUNT(&chain->order, slot_t); i++) {
        for (int64_t arc = arcs->offsets[members[i]]; arc < arcs->offsets[members[i] + 1]; arc++) {
            *all += arcs->targets[arc] < chain->graph->owned;
            *inside += arcs->targets[arc] < chain->graph->owned && chain->taken[arcs->targets[arc]];
        }
    }
}

/* Whether some balls each keep under a quarter of their arcs, as those of a random graph do. An order then
 * costs more than one run gains from it. */
static bool has_no_neighborhoods(const struct graph *graph) {
    struct chain chain = {.graph = graph, .taken = NEW_ZEROED(uint8_t, graph->owned)};
    int64_t all = 0, inside = 0;
    for (uint64_t trial = 1; trial <= TRIAL_BALLS; trial++) {
        grow_ball(&chain, (slot_t)(hash_mix(trial) % graph->owned));
        count_ends(&chain, &graph->out, &all, &inside);
        if (graph->directed)
            count_ends(&chain, &graph->in, &all, &inside);
        for (size_t i = 0; i < BUFFER_COUNT(&chain.order, slot_t); i++)
            chain.taken[BUFFER_ITEMS(&chain.order, slot_t)[i]] = 0;
        chain.order.size = chain.rim.size = 0;
    }
    memory_free(chain.taken);
    chain_free(&chain);
    return 4 * inside < all;
}

static void sort_runs(const struct arcs *arcs, slot_t *order, size_t count) {
    for (size_t start = 0; start < count; start += RUN) {
        struct keyed run[RUN], spare[RUN];
        size_t length = LESSER(RUN, count - start);
        for (size_t i = 0; i < length; i++)
            run[i] = (struct keyed){(uint64_t)arcs_degree(arcs, order[start + i]), order[start + i]};
        sort_keyed(run, length, spare);
        for (size_t i = 0; i < length; i++)
            order[start + i] = (slot_t)run[i].value;
    }
}

/* A rare hub goes first, as on a skewed graph, and so does not draw far places into one ball. Returns how
 * many. */
static size_t place_hubs(const struct graph *graph, slot_t *order, uint8_t *taken) {
    const int64_t *out = graph->out.offsets, *in = graph->directed ? graph->in.offsets : out;
    int64_t most = (int64_t)sqrt((double)out[graph->owned]);
    size_t count = 0;
    for (slot_t first = 0, last; first < graph->owned; first = last) {
        last = LESSER(first + HUBS_SOUGHT_AMONG, graph->owned);
        for (slot_t slot = first; GREATER(out[last] - out[slot], in[last] - in[slot]) > most; slot++)
            if (GREATER(out[slot + 1] - out[slot], in[slot + 1] - in[slot]) > most)
                taken[order[count++] = slot] = 1;
    }
    return count;
}

/* The own slots, in their new order. */
static slot_t *find_order(const struct graph *graph) {
    slot_t *order = NEW(slot_t, graph->owned);
    uint8_t *taken = NEW_ZEROED(uint8_t, graph->owned);
    size_t placed = place_hubs(graph, order, taken);
#pragma omp parallel
    {
        struct chain chain = {.graph = graph, .taken = taken};
#pragma omp for schedule(static) nowait
        for (slot_t seed = 0; seed < graph->owned; seed++) {
            for (slot_t centre = seed;;
                 centre = BUFFER_ITEMS(&chain.rim, slot_t)[BUFFER_COUNT(&chain.rim, slot_t)]) {
                if (!SHARED_LOAD(&taken[centre]))
                    grow_ball(&chain, centre);
                if (!chain.rim.size)
                    break;
                chain.rim.size -= sizeof(slot_t);
            }
        }
        size_t count = BUFFER_COUNT(&chain.order, slot_t);
        sort_runs(graph->directed ? &graph->in : &graph->out, BUFFER_ITEMS(&chain.order, slot_t), count);
        copy_item(order + SHARED_ADD(&placed, count), chain.order.data, chain.order.size);
        chain_free(&chain);
    }
    memory_free(taken);
    return order;
}

/* Sorting is stable, so parallel arcs stay in order of weight. */
static void move_row(const struct arcs *from, slot_t row, const struct arcs *to, slot_t slot,
                     const slot_t *slot_at, struct buffer *room) {
    size_t count = (size_t)arcs_degree(from, row);
    struct keyed *items = buffer_reserve(room, 2 * count * sizeof *items);
    for (size_t i = 0; i < count; i++)
        items[i] = (struct keyed){slot_at[from->targets[from->offsets[row] + (int64_t)i]], i};
    sort_keyed(items, count, items + count);
    for (int64_t i = 0, first = to->offsets[slot]; i < (int64_t)count; i++) {
        to->targets[first + i] = (slot_t)items[i].key;
        if (to->weights)
            to->weights[first + i] = from->weights[from->offsets[row] + (int64_t)items[i].value];
    }
}

/* For the rows that will be moved next: the farthest one's offset, the middle one's arcs, and the new slots
 * of the nearest one's targets. */
ALWAYS_INLINE void fetch_rows(const struct arcs *arcs, const slot_t *rows, size_t count,
                              const slot_t *slot_at) {
    enum { NEAR = ROWS_FETCHED_AHEAD / 4, MIDDLE = ROWS_FETCHED_AHEAD / 2 };
    if (count <= ROWS_FETCHED_AHEAD)
        return;
    __builtin_prefetch(&arcs->offsets[rows[ROWS_FETCHED_AHEAD]]);
    __builtin_prefetch(&arcs->targets[arcs->offsets[rows[MIDDLE]]]);
    for (int64_t arc = arcs->offsets[rows[NEAR]]; arc < arcs->offsets[rows[NEAR] + 1]; arc++)
        __builtin_prefetch(&slot_at[arcs->targets[arc]]);
}

static void move_rows(struct arcs *arcs, const struct graph *graph, const slot_t *order,
                      const slot_t *slot_at) {
    struct arcs moved = {.offsets = NEW(int64_t, (size_t)graph->slots + 1)};
#pragma omp parallel for schedule(static)
    for (slot_t slot = 0; slot < graph->owned; slot++)
        moved.offsets[slot + 1] = arcs_degree(arcs, order[slot]);
    arcs_allocate(&moved, graph->owned, arcs->weights);
#pragma omp parallel
    {
        struct buffer room = {0};
#pragma omp for schedule(static)
        for (slot_t slot = 0; slot < graph->owned; slot++) {
            fetch_rows(arcs, order + slot, graph->owned - slot, slot_at);
            move_row(arcs, order[slot], &moved, slot, slot_at, &room);
        }
        buffer_free(&room);
    }
    arcs_free(arcs);
    *arcs = moved;
}

void locality_reorder(struct graph *graph, bool lasting) {
    slot_t owned = graph->owned;
    if (owned < LEAST_VERTICES || graph->out.offsets[owned] > (int64_t)owned * GREATEST_MEAN_DEGREE ||
        (!lasting && owned >= LEAST_VERTICES_TRIED && has_no_neighborhoods(graph)))
        return;
    slot_t *order = find_order(graph), *slot_at = NEW(slot_t, graph->slots);
    int64_t *ids = NEW(int64_t, graph->slots);
    double *values = graph->values ? NEW(double, owned) : NULL;
#pragma omp parallel for schedule(static)
    for (slot_t slot = 0; slot < graph->slots; slot++) {
        slot_t was = slot < owned ? order[slot] : slot;
        slot_at[was] = slot;
        ids[slot] = graph->ids[was];
        if (values && slot < owned)
            values[slot] = graph->values[was];
    }
    SWAP(graph->ids, ids);
    SWAP(graph->values, values);
    memory_free(ids);
    memory_free(values);
    id_map_renumber(&graph->slot_of, slot_at);
    move_rows(&graph->out, graph, order, slot_at);
    if (graph->directed)
        move_rows(&graph->in, graph, order, slot_at);
    memory_free(order);
    memory_free(slot_at);
}
