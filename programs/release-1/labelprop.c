/* Communities by synchronous label propagation (Raghavan, Albert and Kumara, "Near linear time algorithm to
 * detect community structures in large-scale networks", 2007), as LDBC Graphalytics fixes it: a vertex takes
 * the commonest label on its in- and out-edges, and of those the least.
 * Cost: a superstep for each iteration, with one message each way on each edge, and one more to count. */
#include <bsprun.h>

enum { LABELS, IN_USE };
enum { COMMUNITIES };

/* Up to this many labels, comparing all pairs is faster than hashing. */
enum { FEW = 12 };

struct candidate {
    bsp_id label;
    size_t votes;
};

static int64_t iterations = 10;

static size_t votes_for(bsp_id label, const bsp_id *labels, size_t count) {
    size_t votes = 0;
    for (size_t i = 0; i < count; i++)
        votes += labels[i] == label;
    return votes;
}

static struct candidate winner(struct candidate a, struct candidate b) {
    return b.votes > a.votes || (b.votes == a.votes && b.label < a.label) ? b : a;
}

static bsp_id commonest_of_few(const bsp_id *labels, size_t count) {
    struct candidate best = {0, 0};
    for (size_t i = 0; i + best.votes <= count && i < count; i++)
        best = winner(best, (struct candidate){labels[i], votes_for(labels[i], labels + i, count - i)});
    return best.label;
}

static bsp_id commonest_of_many(bsp_vertex *v, const bsp_id *labels, size_t count) {
    size_t slots = 32;
    while (slots < count + count / 2)
        slots *= 2;
    struct candidate *table = bsp_scratch(v, slots * sizeof *table);
    struct candidate best = {0, 0};
    for (size_t i = 0; i < count; i++) {
        size_t slot = (size_t)bsp_shuffle(0, labels[i]) & (slots - 1);
        while (table[slot].votes && table[slot].label != labels[i])
            slot = (slot + 1) & (slots - 1);
        table[slot].label = labels[i];
        table[slot].votes++;
        best = winner(best, table[slot]);
    }
    return best.label;
}

static bsp_id elect(bsp_vertex *v, bsp_id label) {
    size_t count;
    const bsp_id *labels = bsp_inbox(v, LABELS, bsp_id, &count);
    if (count == 0 || 2 * votes_for(label, labels, count) > count)
        return label;
    return count <= FEW ? commonest_of_few(labels, count) : commonest_of_many(v, labels, count);
}

static void compute(bsp_vertex *v, bsp_id *label) {
    int64_t step = bsp_superstep(v);
    if (step > iterations) {
        bsp_aggregate_int(v, COMMUNITIES, 1);
        bsp_retire(v);
        return;
    }
    *label = step == 0 ? bsp_self(v) : elect(v, *label);
    if (step < iterations) {
        bsp_broadcast_int(v, LABELS, *label);
    } else {
        bsp_send_signal(v, IN_USE, *label);
        bsp_halt(v);
    }
}

BSP_PROGRAM(bsp_id, compute) = {
    .about = "Communities by label propagation",
    .params = {{"iterations", BSP_INT, &iterations, "how often the labels move", .min = 0, .max = INFINITY}},
    .channels =
        {[LABELS] = {BSP_VERTEX, BSP_UNORDERED, .direction = BSP_BOTH}, [IN_USE] = {.type = BSP_SIGNAL}},
    .aggregators = {[COMMUNITIES] = {BSP_INT, BSP_SUM, .result = "communities"}},
    .columns = {{.name = "community", .type = BSP_VERTEX}},
};
