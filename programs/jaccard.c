/* For each vertex, those whose neighbours are most like its own, by Jaccard's measure: those that they
 * share, over those that either has. Each vertex tells its neighbours of all the others, and the reader
 * counts how often each stands in those lists. They are in order of degree, so the reader of a hub's list
 * can mostly stop near its start (Fagin, Lotem and Naor, "Optimal Aggregation Algorithms for Middleware",
 * 2003).
 * Cost: three supersteps, memory for each edge, and at most two steps for each path of two edges. */
#include <bsprun.h>

#include <stdlib.h>

enum { DEGREES, NEIGHBORS };
enum { PAIRS };

/* A search in a list costs as much as counting this many of its items. */
enum { SEARCH = 8 };

struct vertex {
    int64_t degree;
    bsp_id id;
};

struct candidate {
    struct vertex vertex;
    int64_t shared;
};

struct pair {
    bsp_id source, target;
    double jaccard;
};

/* A heap, with the worst pair first. */
struct best {
    struct pair *pairs;
    size_t count, room;
};

static int64_t top = 10;

static bool precedes(struct vertex a, struct vertex b) {
    return a.degree != b.degree ? a.degree < b.degree : a.id < b.id;
}

static int compare(const void *one, const void *other) {
    const struct vertex *a = one, *b = other;
    return precedes(*b, *a) - precedes(*a, *b);
}

static bool is_worse(struct pair a, struct pair b) {
    return a.jaccard != b.jaccard ? a.jaccard < b.jaccard : a.target > b.target;
}

static struct pair pair_with(const bsp_vertex *v, struct candidate other) {
    return (struct pair){bsp_self(v), other.vertex.id,
                         (double)other.shared / (double)(bsp_degree(v) + other.vertex.degree - other.shared)};
}

static void offer(struct best *best, struct pair pair) {
    struct pair *heap = best->pairs;
    size_t at = best->count;
    if (pair.source == pair.target || (best->count == best->room && !is_worse(heap[0], pair)))
        return;
    if (best->count < best->room) {
        for (best->count++; at > 0 && is_worse(pair, heap[(at - 1) / 2]); at = (at - 1) / 2)
            heap[at] = heap[(at - 1) / 2];
    } else {
        at = 0;
        for (size_t child; (child = 2 * at + 1) < best->count; at = child) {
            child += child + 1 < best->count && is_worse(heap[child + 1], heap[child]);
            if (!is_worse(heap[child], pair))
                break;
            heap[at] = heap[child];
        }
    }
    heap[at] = pair;
}

static size_t at_most(size_t count, int64_t limit) {
    return count < (size_t)limit ? count : (size_t)limit;
}

static struct vertex item(const bsp_list *list, size_t place) {
    return ((const struct vertex *)list->items)[place];
}

/* Its place in the list, or SIZE_MAX. */
static size_t search(const bsp_list *list, struct vertex vertex) {
    const struct vertex *found = bsearch(&vertex, list->items, list->count, sizeof vertex, compare);
    return found ? (size_t)(found - (const struct vertex *)list->items) : SIZE_MAX;
}

/* Offers the vertex at that depth of one list, unless it has come up before. */
static void look_up(bsp_vertex *v, const bsp_list *lists, size_t count, size_t list, size_t depth,
                    struct best *best) {
    struct candidate other = {item(&lists[list], depth), 0};
    for (size_t i = 0; i < count; i++) {
        size_t place = i == list ? depth : search(&lists[i], other.vertex);
        if (place < depth + (i < list))
            return;
        other.shared += place != SIZE_MAX;
    }
    offer(best, pair_with(v, other));
}

/* Whether none from that depth on can be among the best. A vertex can only stand in the lists that have not
 * passed it yet, and in no more than its degree. */
static bool is_settled(const bsp_vertex *v, const bsp_list *lists, size_t count, size_t depth,
                       const struct best *best) {
    for (const bsp_list *list = lists; list < lists + count; list++) {
        if (depth >= list->count)
            continue;
        struct candidate next = {item(list, depth), 0};
        for (const bsp_list *other = lists; other < lists + count; other++)
            next.shared += depth < other->count && !precedes(next.vertex, item(other, depth));
        if (next.vertex.degree < next.shared)
            next.vertex = (struct vertex){next.shared, INT64_MIN};
        if (best->count < best->room || !is_worse(pair_with(v, next), best->pairs[0]))
            return false;
    }
    return true;
}

/* Reads the lists side by side. It gives up once that has cost as much as counting all would. */
static bool read_starts(bsp_vertex *v, const bsp_list *lists, size_t count, size_t paths, struct best *best) {
    size_t left = paths / SEARCH / count;
    if (left < best->room)
        return false;
    for (size_t depth = 0; !is_settled(v, lists, count, depth, best); depth++) {
        for (size_t list = 0; list < count; list++) {
            if (depth >= lists[list].count)
                continue;
            if (left-- == 0)
                return false;
            look_up(v, lists, count, list, depth, best);
        }
    }
    return true;
}

static void count_all(bsp_vertex *v, const bsp_list *lists, size_t count, size_t paths, struct best *best) {
    size_t most = at_most(paths, bsp_graph_of(v)->vertices), slots = 2, found = 0;
    while (slots <= most + most / 2)
        slots *= 2;
    struct candidate *table = bsp_scratch(v, slots * sizeof *table);
    size_t *used = bsp_scratch(v, (most + 1) * sizeof *used);
    for (const bsp_list *list = lists; list < lists + count; list++) {
        for (size_t place = 0; place < list->count; place++) {
            struct vertex other = item(list, place);
            size_t slot = (size_t)bsp_shuffle(0, other.id) & (slots - 1);
            while (table[slot].shared && table[slot].vertex.id != other.id)
                slot = (slot + 1) & (slots - 1);
            used[found] = slot;
            found += table[slot].shared++ == 0;
            table[slot].vertex = other;
        }
    }
    best->count = 0;
    for (size_t i = 0; i < found; i++)
        offer(best, pair_with(v, table[used[i]]));
}

static void emit_best(bsp_vertex *v) {
    size_t count, paths = 0;
    const bsp_list *lists = bsp_inbox(v, NEIGHBORS, bsp_list, &count);
    for (size_t i = 0; i < count; i++)
        paths += lists[i].count;
    size_t room = at_most(at_most(paths, top), bsp_graph_of(v)->vertices);
    struct best best = {bsp_scratch(v, room * sizeof *best.pairs), 0, room};
    if (count > 0 && !read_starts(v, lists, count, paths, &best))
        count_all(v, lists, count, paths, &best);
    for (size_t i = 0; i < best.count; i++)
        bsp_emit(v, &best.pairs[i]);
    bsp_aggregate_int(v, PAIRS, (int64_t)best.count);
}

/* A leaf's list could only tell its neighbour of itself. */
static void tell_of_neighbors(bsp_vertex *v) {
    size_t count;
    const struct vertex *heard = bsp_inbox(v, DEGREES, struct vertex, &count);
    if (count < 2)
        return;
    struct vertex *sorted = memcpy(bsp_scratch(v, count * sizeof *heard), heard, count * sizeof *heard);
    qsort(sorted, count, sizeof *sorted, compare);
    bsp_broadcast_list(v, NEIGHBORS, sorted, count);
}

static void compute(bsp_vertex *v, char *unused) {
    (void)unused;
    if (bsp_superstep(v) == 0)
        bsp_broadcast_struct(v, DEGREES, (&(struct vertex){bsp_degree(v), bsp_self(v)}));
    else if (bsp_superstep(v) == 1)
        tell_of_neighbors(v);
    else
        emit_best(v);
    bsp_halt(v);
}

BSP_PROGRAM(char, compute) = {
    .about = "For each vertex, those with the most similar neighbours",
    .view = BSP_UNDIRECTED | BSP_SIMPLE,
    .params = {BSP_PARAM(top, "how many for each vertex", .min = 1, .max = INFINITY)},
    .channels = {[DEGREES] = {BSP_STRUCT, BSP_UNORDERED, .size = sizeof(struct vertex)},
                 [NEIGHBORS] = {BSP_LIST, BSP_UNORDERED, .size = sizeof(struct vertex)}},
    .aggregators = {[PAIRS] = {BSP_INT, BSP_SUM, .result = "pairs"}},
    .columns = {BSP_VERTEX_COLUMN(struct pair, source), BSP_VERTEX_COLUMN(struct pair, target),
                BSP_COLUMN(struct pair, jaccard)},
    .row_size = sizeof(struct pair),
};
