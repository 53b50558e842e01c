#include "graph/blocks.h"

#include "base/memory.h"
#include "graph/forest.h"
#include "graph/joins.h"
#include "ranks/query.h"

static bool stays_local(const struct graph *graph, slot_t row) {
    return graph->out.splits[row] == graph->out.offsets[row + 1] &&
           graph->in.splits[row] == graph->in.offsets[row + 1];
}

/* Block 0 is the giant, which all threads sum up. The other vertices are left with their roots, and counted.
 */
static slot_t sum_giant(struct blocks *blocks, const struct forest *forest, const struct graph *graph,
                        bool may_be_open) {
    slot_t *parents = forest->parents, giant = forest_root(parents, forest->giant), size = 0,
           *block_of = blocks->block_of;
    int64_t leader = INT64_MAX;
    bool closed = true;
#pragma omp parallel for schedule(static) reduction(min : leader) reduction(+ : size) reduction(& : closed)
    for (slot_t row = 0; row < graph->owned; row++) {
        slot_t root = forest_root(parents, row);
        block_of[row] = root == giant ? 0 : root + 1;
        if (root == giant) {
            leader = LESSER(leader, graph->ids[row]);
            size++;
            closed &= !may_be_open || stays_local(graph, row);
        }
    }
    BUFFER_PUSH(&blocks->all, bsp_block, (bsp_block){leader, size, closed});
    return graph->owned - size;
}

/* A block for each tree. A root comes before the rest of its tree. */
static void number_trees(struct blocks *blocks, const struct forest *forest, const struct graph *graph,
                         bool may_be_open) {
    slot_t *block_of = blocks->block_of;
    blocks->all.size = 0;
    for (slot_t row = 0, left = graph->owned ? sum_giant(blocks, forest, graph, may_be_open) : 0; left;
         row++) {
        if (!block_of[row])
            continue;
        left--;
        bool is_root = block_of[row] == row + 1;
        block_of[row] = is_root ? (slot_t)BUFFER_COUNT(&blocks->all, bsp_block) : block_of[block_of[row] - 1];
        if (is_root)
            BUFFER_PUSH(&blocks->all, bsp_block, (bsp_block){INT64_MAX, 0, true});
        bsp_block *block = &BUFFER_ITEMS(&blocks->all, bsp_block)[block_of[row]];
        block->leader = LESSER(block->leader, graph->ids[row]);
        block->size++;
        block->closed &= !may_be_open || stays_local(graph, row);
    }
}

/* Some mirrors, with what their vertices' ranks have said of them. */
struct inquiry {
    size_t count;
    slot_t *mirrors, *homes, *answers;
    int *owners;
};

static void tell_root(const void *forest, const void *home, void *root) {
    *(slot_t *)root = forest_root(((const struct forest *)forest)->parents, *(const slot_t *)home);
}

static void tell_block(const void *blocks, const void *home, void *block) {
    *(slot_t *)block = ((const struct blocks *)blocks)->block_of[*(const slot_t *)home];
}

/* Collective. */
static void inquire(struct inquiry *inquiry, const struct graph *graph,
                    void (*tell)(const void *, const void *, void *), const void *context,
                    struct transfer *transfer) {
    for (size_t i = 0; i < inquiry->count; i++) {
        inquiry->homes[i] = graph->homes[inquiry->mirrors[i] - graph->owned];
        inquiry->owners[i] = graph->owners[inquiry->mirrors[i] - graph->owned];
    }
    query_run(transfer,
              &(struct query){inquiry->count, inquiry->owners, inquiry->homes, sizeof(slot_t), sizeof(slot_t),
                              tell, context},
              inquiry->answers);
}

/* Collective. Joins the mirrors whose vertices are in one tree on their own rank, and keeps one of each such
 * set. */
static void join_fellow_mirrors(struct inquiry *inquiry, const struct forest *forest,
                                const struct graph *graph, struct transfer *transfer) {
    inquire(inquiry, graph, tell_root, forest, transfer);
    struct id_map trees = {0};
    for (size_t i = 0; i < inquiry->count; i++) {
        slot_t mirror = inquiry->mirrors[i];
        size_t known = trees.count,
               place = id_map_intern(&trees, join_address(inquiry->owners[i], inquiry->answers[i]));
        if (place == known)
            inquiry->mirrors[place] = mirror;
        else
            forest_join(forest->parents, mirror, inquiry->mirrors[place]);
    }
    inquiry->count = trees.count;
    id_map_free(&trees);
}

/* Collective. Makes this rank's blocks, and returns the address of each one's root among all ranks' blocks.
 */
static int64_t *join_trees(struct blocks *blocks, const struct forest *forest, const struct graph *graph,
                           struct transfer *transfer) {
    struct inquiry inquiry = {0, .mirrors = NEW(slot_t, graph->slots - graph->owned + 1)};
    for (slot_t mirror = graph->owned; mirror < graph->slots; mirror++) {
        inquiry.mirrors[inquiry.count] = mirror;
        inquiry.count += forest->parents[mirror] != mirror;
    }
    inquiry.homes = NEW(slot_t, inquiry.count);
    inquiry.answers = NEW(slot_t, inquiry.count);
    inquiry.owners = NEW(int, inquiry.count);
    join_fellow_mirrors(&inquiry, forest, graph, transfer);
    number_trees(blocks, forest, graph, false);
    inquire(&inquiry, graph, tell_block, blocks, transfer);
    struct buffer pairs = {0};
    for (size_t i = 0; i < inquiry.count; i++) {
        slot_t own = blocks->block_of[forest_root(forest->parents, inquiry.mirrors[i])];
        BUFFER_PUSH(&pairs, int64_t, join_address(graph->ranks->rank, own));
        BUFFER_PUSH(&pairs, int64_t, join_address(inquiry.owners[i], inquiry.answers[i]));
    }
    memory_free(inquiry.mirrors);
    memory_free(inquiry.homes);
    memory_free(inquiry.answers);
    memory_free(inquiry.owners);
    return joins_find_roots(BUFFER_COUNT(&blocks->all, bsp_block), &pairs, transfer);
}

/* Collective. An edge that both its ranks have skipped joins their giants. So none is missed if those have
 * turned out to be joined anyway. */
static bool giants_are_one(const struct forest *forest, const int64_t *roots, const struct ranks *ranks) {
    int64_t extremes[] = {forest->skipped ? roots[0] : -1, forest->skipped ? -roots[0] : -INT64_MAX};
    ranks_reduce_array(ranks, REDUCE_MAX, extremes, LENGTH_OF(extremes));
    return extremes[0] <= -extremes[1];
}

struct part_of_component {
    uint32_t root, size;
    bsp_id leader;
};

/* Collective: each block becomes its whole component. False if one is too large. */
static bool sum_components(struct blocks *blocks, int64_t *roots, struct transfer *transfer) {
    bsp_block *all = BUFFER_ITEMS(&blocks->all, bsp_block);
    struct buffer others = {0}; /* uint32_t: the blocks that are no roots */
    size_t count = 0;
    for (uint32_t i = 0; i < BUFFER_COUNT(&blocks->all, bsp_block); i++) {
        if (roots[i] == join_address(transfer->ranks->rank, i))
            continue;
        BUFFER_PUSH(&transfer->out[join_rank(roots[i])], struct part_of_component,
                    (struct part_of_component){join_item(roots[i]), all[i].size, all[i].leader});
        BUFFER_PUSH(&others, uint32_t, i);
        roots[count++] = roots[i];
    }
    transfer_run(transfer);
    bool too_large = false;
    for (const struct buffer *in = transfer->in; in < transfer->in + transfer->ranks->size; in++) {
        for (size_t i = 0; i < BUFFER_COUNT(in, struct part_of_component); i++) {
            struct part_of_component part = BUFFER_ITEMS(in, struct part_of_component)[i];
            all[part.root].leader = LESSER(all[part.root].leader, part.leader);
            too_large |= __builtin_add_overflow(all[part.root].size, part.size, &all[part.root].size);
        }
    }
    bsp_block *whole = NEW(bsp_block, count);
    joins_fetch(all, sizeof *all, roots, count, whole, transfer);
    for (size_t i = 0; i < count; i++)
        all[BUFFER_ITEMS(&others, uint32_t)[i]] = whole[i];
    memory_free(whole);
    buffer_free(&others);
    return !transfer_goes_on(transfer, too_large);
}

/* Collective. */
static bool find_components(struct blocks *blocks, const struct graph *graph, struct transfer *transfer) {
    struct forest forest;
    forest_grow(&forest, graph, true);
    int64_t *roots = join_trees(blocks, &forest, graph, transfer);
    if (!giants_are_one(&forest, roots, graph->ranks)) {
        memory_free(roots);
        forest_join_mirrors(&forest, graph);
        roots = join_trees(blocks, &forest, graph, transfer);
    }
    memory_free(forest.parents);
    bool found = sum_components(blocks, roots, transfer);
    memory_free(roots);
    return found;
}

void blocks_find(struct blocks *blocks, const struct graph *graph, struct transfer *transfer) {
    *blocks = (struct blocks){.block_of = NEW(slot_t, graph->owned)};
    buffer_reserve(&blocks->all, 0);
    if (transfer && find_components(blocks, graph, transfer))
        return;
    struct forest forest;
    forest_grow(&forest, graph, false);
    number_trees(blocks, &forest, graph, graph->slots > graph->owned);
    memory_free(forest.parents);
}

void blocks_free(struct blocks *blocks) {
    memory_free(blocks->block_of);
    buffer_free(&blocks->all);
    *blocks = (struct blocks){0};
}
