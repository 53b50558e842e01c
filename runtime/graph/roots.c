#include "graph/roots.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "ranks/query.h"

/* A pointer is `ended` once it is known to lead to a root. Each round halves the way there. */
struct pointers {
    const struct graph *graph;
    int64_t *ids;
    uint8_t *ended;
};

struct answer {
    int64_t id;
    bool exists, ended;
};

/* Threads may move pointers on meanwhile, and an ended one has its root by then. */
ALWAYS_INLINE struct answer pointer_at(const struct pointers *pointers, slot_t slot) {
    bool ended = __atomic_load_n(&pointers->ended[slot], __ATOMIC_ACQUIRE);
    return (struct answer){SHARED_LOAD(&pointers->ids[slot]), true, ended};
}

static void tell_pointer(const void *context, const void *id, void *room) {
    const struct pointers *pointers = context;
    slot_t slot = graph_own_slot(pointers->graph, LOAD(int64_t, id));
    struct answer answer = slot == ID_ABSENT ? (struct answer){0} : pointer_at(pointers, slot);
    memset(room, 0, sizeof answer);
    memcpy(room, &answer, offsetof(struct answer, ended) + sizeof answer.ended);
}

/* Returns whether any pointer has yet to end. */
static bool jump_locally(const struct pointers *pointers) {
    enum { JUMPS = 8 };
    const struct graph *graph = pointers->graph;
    bool any = false;
#pragma omp parallel for schedule(static) reduction(| : any)
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        struct answer at = pointer_at(pointers, slot);
        if (at.ended)
            continue;
        slot_t next;
        for (int jump = 0; jump < JUMPS && !at.ended && (next = graph_own_slot(graph, at.id)) != ID_ABSENT;
             jump++)
            at = pointer_at(pointers, next);
        SHARED_STORE(&pointers->ids[slot], at.id);
        __atomic_store_n(&pointers->ended[slot], at.ended, __ATOMIC_RELEASE);
        any |= !at.ended;
    }
    return any;
}

/* Collective. It asks once for each id. */
static void jump_across_ranks(const struct pointers *pointers, struct transfer *transfer,
                              struct root_search *search) {
    const struct graph *graph = pointers->graph;
    struct id_map places = {0};
    struct buffer ids = {0}, owners = {0};
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        int64_t id = pointers->ids[slot];
        if (!pointers->ended[slot] && graph_own_slot(graph, id) == ID_ABSENT &&
            id_map_intern(&places, id) == BUFFER_COUNT(&ids, int64_t)) {
            BUFFER_PUSH(&ids, int64_t, id);
            BUFFER_PUSH(&owners, int, partition_owner(graph->partition, id));
        }
    }
    struct answer *answers = NEW(struct answer, places.count);
    query_run(transfer,
              &(struct query){places.count, BUFFER_ITEMS(&owners, int), ids.data, sizeof(int64_t),
                              sizeof *answers, tell_pointer, pointers},
              answers);
    for (slot_t slot = 0; places.count && slot < graph->owned; slot++) {
        uint32_t place = pointers->ended[slot] ? ID_ABSENT : id_map_find(&places, pointers->ids[slot]);
        if (place != ID_ABSENT && answers[place].exists) {
            pointers->ids[slot] = answers[place].id;
            pointers->ended[slot] = answers[place].ended;
        } else if (place != ID_ABSENT) {
            *search = (struct root_search){true, false, LESSER(search->id, pointers->ids[slot])};
        }
    }
    id_map_free(&places);
    buffer_free(&ids);
    buffer_free(&owners);
    memory_free(answers);
}

struct root_search roots_find(const struct graph *graph, struct transfer *transfer, int64_t *ids) {
    struct pointers pointers = {graph, ids, NEW(uint8_t, graph->owned)};
#pragma omp parallel for schedule(static)
    for (slot_t slot = 0; slot < graph->owned; slot++)
        pointers.ended[slot] = ids[slot] == graph->ids[slot];
    struct root_search search = {.id = INT64_MAX};
    int rounds = bit_width((uint64_t)graph->counts.vertices) + 2;
    bool going = true, missing = false;
    for (;
         !missing && rounds-- && (going = ranks_reduce(graph->ranks, REDUCE_MAX, jump_locally(&pointers)));) {
        jump_across_ranks(&pointers, transfer, &search);
        missing = ranks_reduce(graph->ranks, REDUCE_MAX, search.missing);
    }
    for (slot_t slot = 0; going && !missing && slot < graph->owned; slot++)
        if (!pointers.ended[slot])
            search = (struct root_search){false, true, LESSER(search.id, graph->ids[slot])};
    memory_free(pointers.ended);
    if (!going)
        graph_share(graph, transfer, ids);
    return search;
}
