#include "graph/shrink/roots.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "ranks/query.h"

/* Each round at least halves the way to a root. */
static int most_rounds(const struct graph *graph) {
    return bit_width((uint64_t)graph->counts.vertices) + 2;
}

static void settle_near_pairs(const struct graph *graph, slot_t *near) {
#pragma omp parallel for schedule(static)
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        slot_t other = SHARED_LOAD(&near[slot]);
        if (SHARED_LOAD(&near[other]) == slot && graph->ids[slot] < graph->ids[other])
            SHARED_STORE(&near[slot], slot);
    }
}

/* Returns whether any pointer has yet to end. One in a circle must not come to look like a root's. */
static bool jump_near(const struct graph *graph, slot_t *near) {
    enum { BLIND_JUMPS = 3, MOST_JUMPS = 16 };
    bool any = false;
#pragma omp parallel for schedule(static) reduction(| : any)
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        slot_t first = SHARED_LOAD(&near[slot]), at = first;
        for (int jump = 0; jump < BLIND_JUMPS; jump++)
            at = SHARED_LOAD(&near[at]);
        for (int jump = 0; jump < MOST_JUMPS && SHARED_LOAD(&near[at]) != at; jump++)
            at = SHARED_LOAD(&near[at]);
        at = at == slot ? first : at;
        SHARED_STORE(&near[slot], at);
        any |= SHARED_LOAD(&near[at]) != at;
    }
    return any;
}

static struct root_search follow_near(const struct graph *graph, slot_t *near) {
    struct root_search search = {.id = INT64_MAX};
    settle_near_pairs(graph, near);
    for (int rounds = most_rounds(graph); rounds; rounds--)
        if (!jump_near(graph, near))
            return search;
    for (slot_t slot = 0; slot < graph->owned; slot++)
        if (near[near[slot]] != near[slot])
            search = (struct root_search){false, true, LESSER(search.id, graph->ids[slot])};
    return search;
}

struct far_search {
    const struct graph *graph;
    const slot_t *near;
    struct far_pointer *pointers;
    size_t count;
    uint32_t *places; /* for each own vertex: one plus its far pointer's, or 0 */
    uint8_t *ended;   /* for each far pointer: it is known to lead to a root */
};

/* Where a vertex's pointers lead. */
struct answer {
    int64_t id;
    int16_t exists, ended;
    int32_t directly; /* the far pointer is that vertex's own */
};

static void tell_pointer(const void *context, const void *id, void *room) {
    const struct far_search *search = context;
    slot_t slot = graph_own_slot(search->graph, LOAD(int64_t, id));
    struct answer answer = {0};
    if (slot != ID_ABSENT) {
        slot_t last = search->near[slot];
        uint32_t place = search->places[last];
        answer = place ? (struct answer){search->pointers[place - 1].id, true, search->ended[place - 1],
                                         last == slot}
                       : (struct answer){search->graph->ids[last], true, true, false};
    }
    memcpy(room, &answer, sizeof answer);
}

/* Collective: an answer for each id that an unended pointer leads to, at its place in `asked`. */
static struct answer *ask_owners(const struct far_search *search, struct transfer *transfer,
                                 struct id_map *asked) {
    enum { SPAN_FOR_EACH_POINTER = 32 };
    int64_t least = INT64_MAX, greatest = INT64_MIN;
    uint64_t going = 0;
    for (size_t i = 0; i < search->count; i++) {
        least = LESSER(least, search->pointers[i].id);
        greatest = GREATER(greatest, search->pointers[i].id);
        going += !search->ended[i];
    }
    id_map_expect(asked, least, greatest, going * SPAN_FOR_EACH_POINTER);
    struct buffer ids = {0};
    for (size_t i = 0; i < search->count; i++) {
        int64_t id = search->pointers[i].id;
        if (!search->ended[i] && id_map_intern(asked, id) == BUFFER_COUNT(&ids, int64_t))
            BUFFER_PUSH(&ids, int64_t, id);
    }
    int *owners = rank_finder_find_all(graph_rank_finder(search->graph), transfer,
                                       BUFFER_ITEMS(&ids, int64_t), asked->count);
    struct answer *answers = NEW(struct answer, asked->count);
    query_run(transfer,
              &(struct query){asked->count, owners, ids.data, sizeof(int64_t), sizeof *answers, tell_pointer,
                              search},
              answers);
    buffer_free(&ids);
    memory_free(owners);
    return answers;
}

/* Collective. Returns what is wrong if this round is the last. Pairs show in the first. */
static struct root_search jump_far(const struct far_search *search, struct transfer *transfer, bool first) {
    struct root_search missing = {.id = INT64_MAX}, unended = missing;
    struct id_map asked;
    struct answer *answers = ask_owners(search, transfer, &asked);
    for (size_t i = 0; i < search->count; i++) {
        if (search->ended[i])
            continue;
        int64_t *id = &search->pointers[i].id, own = search->graph->ids[search->pointers[i].from];
        struct answer answer = answers[id_map_find(&asked, *id)];
        if (!answer.exists)
            missing = (struct root_search){true, false, LESSER(missing.id, *id)};
        bool pair = first && answer.directly && answer.id == own;
        *id = pair ? LESSER(own, *id) : answer.id;
        search->ended[i] = pair || answer.ended;
        if (!search->ended[i])
            unended = (struct root_search){false, true, LESSER(unended.id, own)};
    }
    id_map_free(&asked);
    memory_free(answers);
    return missing.missing ? missing : unended;
}

static struct root_search follow_far(const struct graph *graph, struct transfer *transfer,
                                     const struct pointers *pointers) {
    size_t count = BUFFER_COUNT(&pointers->far, struct far_pointer);
    struct far_search search = {graph,
                                pointers->near,
                                BUFFER_ITEMS(&pointers->far, struct far_pointer),
                                count,
                                NEW_ZEROED(uint32_t, graph->owned),
                                NEW_ZEROED(uint8_t, count)};
    for (size_t i = 0; i < count; i++)
        search.places[search.pointers[i].from] = (uint32_t)i + 1;
    enum { DONE, GOING, FAILED };
    struct root_search found;
    int64_t state;
    int round = 0;
    do {
        found = jump_far(&search, transfer, round == 0);
        state = ranks_reduce(graph->ranks, REDUCE_MAX, found.missing ? FAILED : found.circle ? GOING : DONE);
    } while (state == GOING && ++round < most_rounds(graph));
    found.circle &= state == GOING;
    memory_free(search.places);
    memory_free(search.ended);
    return found;
}

struct root_search roots_find(const struct graph *graph, struct transfer *transfer,
                              struct pointers *pointers) {
    struct root_search search = follow_near(graph, pointers->near);
    if (ranks_reduce(graph->ranks, REDUCE_MAX, search.circle) ||
        !ranks_reduce(graph->ranks, REDUCE_MAX, pointers->far.size != 0))
        return search;
    return follow_far(graph, transfer, pointers);
}

uint8_t *roots_flag_others(const struct graph *graph, const struct pointers *pointers) {
    uint8_t *others = NEW(uint8_t, graph->owned);
    const slot_t *near = pointers->near;
    for (slot_t slot = 0, owned = graph->owned; slot < owned; slot++)
        others[slot] = near[slot] != slot;
    const struct far_pointer *far = BUFFER_ITEMS(&pointers->far, struct far_pointer);
    for (size_t i = 0; i < BUFFER_COUNT(&pointers->far, struct far_pointer); i++)
        others[far[i].from] = far[i].id != graph->ids[far[i].from];
    return others;
}

void pointers_free(struct pointers *pointers) {
    memory_free(pointers->near);
    buffer_free(&pointers->far);
    *pointers = (struct pointers){0};
}
