/* A level's vertices are the regions of the one before. Its edges' weights count those of the dataset. */
#include "partition/regions.h"

#include "base/memory.h"
#include "partition/merging.h"
#include "partition/metis_parts.h"
#include "partition/partition.h"

enum { MOST_GROWTH = 64 };

/* A region may grow to this share of a part. The first rank gets them all, so many parts have fewer each. */
static int regions_per_part(int parts) {
    enum { LEAST = 64, MOST = 256, IN_ALL = 4096 };
    return GREATER(LEAST, LESSER(MOST, IN_ALL / parts));
}

/* Most regions stay smaller than they may be, so the merging ends at a few times as many. */
static int64_t few_regions(int parts) {
    return (int64_t)8 * parts * regions_per_part(parts);
}

/* Regions of a road map or a mesh have some tens of neighbours at most. Beyond that METIS gets only the
 * heaviest edges. */
enum { MOST_EDGES_PER_REGION = 24 };

static void keep_first_edges(struct edge_list *edges, size_t most) {
    for (size_t c = 0; c < edges->chunk_count; c++)
        most -= edges->chunks[c].count = LESSER(edges->chunks[c].count, most);
}

/* Collective: the parts of the last level's regions. Returns the share of its edges that they cut. */
static double deal_regions(struct directory *table, struct level *top, int parts, const struct ranks *ranks,
                           struct fault *fault) {
    keep_first_edges(&top->edges, LESSER((size_t)few_regions(parts) * MOST_EDGES_PER_REGION,
                                         (size_t)ADJACENCY_MOST_EDGES) /
                                      (size_t)ranks->size * 2);
    struct adjacency graph;
    adjacency_make(&graph, &top->edges, &top->weights, false, ranks);
    uint32_t *part_of = NEW(uint32_t, (size_t)graph.count);
    double cut = metis_parts(&graph, parts, part_of, fault);
    directory_make(table, graph.ids, part_of, (size_t)graph.count, ranks);
    memory_free(part_of);
    adjacency_free(&graph);
    return ranks_reduce_real(ranks, REDUCE_MAX, cut);
}

/* Collective. Turns a table of the regions' parts into one of their members'. A region that has no part is a
 * whole component, and goes by its hash. */
static void hand_down(struct directory *table, struct membership *members, int parts,
                      struct transfer *transfer) {
    size_t count = BUFFER_COUNT(&members->regions, int64_t);
    const int64_t *regions = BUFFER_ITEMS(&members->regions, int64_t);
    struct id_map places;
    struct buffer distinct = {0};
    uint32_t *part_of = NEW(uint32_t, count);
    id_map_expect(&places, 0, members->region_count, count);
    for (size_t i = 0; i < count; i++)
        if ((part_of[i] = id_map_intern(&places, regions[i])) == BUFFER_COUNT(&distinct, int64_t))
            BUFFER_PUSH(&distinct, int64_t, regions[i]);
    uint32_t *found = NEW(uint32_t, places.count);
    directory_find(table, transfer, BUFFER_ITEMS(&distinct, int64_t), places.count, found);
    for (size_t i = 0; i < count; i++)
        part_of[i] =
            found[part_of[i]] == ID_ABSENT ? (uint32_t)hash_below(regions[i], parts) : found[part_of[i]];
    directory_free(table);
    id_map_renumber(&members->places, part_of);
    SWAP(table->entries, members->places);
    id_map_free(&places);
    buffer_free(&distinct);
    memory_free(found);
    memory_free(part_of);
}

double regions_parts(struct directory *table, const struct edge_list *edges, int parts, bool optional,
                     const struct ranks *ranks, struct fault *fault) {
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    struct buffer memberships = {0};
    struct level level = {0};
    int64_t all = ranks_reduce(ranks, REDUCE_SUM, edge_list_count(edges));
    int64_t most = LESSER(4 * all / parts / regions_per_part(parts), INT32_MAX / 4) +
                   (int64_t)4 * ARCS_FOR_A_VERTEX,
            limit = (int64_t)MOST_GROWTH * 2 * ARCS_FOR_A_VERTEX;
    bool hopeless = false;
    for (bool first = true, going = true; going; first = false) {
        struct level next;
        struct membership *members = buffer_extend(&memberships, sizeof *members);
        hopeless = !merging_run(&next, members, first ? edges : &level.edges, first ? NULL : &level.weights,
                                LESSER(limit, most), optional, &transfer);
        level_free(&level);
        level = next;
        going = !hopeless && level.edge_count && members->region_count > few_regions(parts) &&
                (limit < most || members->region_count < members->vertex_count / 10 * 9);
        limit = LESSER(limit * MOST_GROWTH, most);
    }
    *table = (struct directory){0};
    double cut = hopeless ? 1
                          : deal_regions(table, &level, parts, ranks, fault) * (double)level.crossing /
                                (double)GREATER(all, 1);
    level_free(&level);
    for (size_t i = BUFFER_COUNT(&memberships, struct membership); i--;) {
        struct membership *members = &BUFFER_ITEMS(&memberships, struct membership)[i];
        if (!hopeless)
            hand_down(table, members, parts, &transfer);
        membership_free(members);
    }
    buffer_free(&memberships);
    transfer_free(&transfer);
    return cut;
}
