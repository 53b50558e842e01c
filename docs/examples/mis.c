/* A maximal independent set (Luby, "A Simple Parallel Algorithm for the Maximal Independent Set Problem",
 * 1986). A vertex joins once its random key is the least among its undecided neighbours, who then drop out.
 * Cost: two supersteps for each of an expected O(log n) rounds. */
#include <bsprun.h>

enum { KEYS, JOINED };
enum { MEMBERS };

static int64_t seed = 1;

static void compute(bsp_vertex *v, bool *member) {
    int64_t key = bsp_shuffle(seed, bsp_self(v));
    if (bsp_received(v, JOINED)) {
        bsp_retire(v);
    } else if (bsp_superstep(v) % 2 == 0) {
        bsp_broadcast_int(v, KEYS, key);
    } else if (key <= bsp_message_int(v, KEYS)) {
        *member = true;
        bsp_aggregate_int(v, MEMBERS, 1);
        bsp_broadcast_signal(v, JOINED);
        bsp_retire(v);
    }
}

BSP_PROGRAM(bool, compute) = {
    .about = "A maximal independent set",
    .view = BSP_UNDIRECTED | BSP_SIMPLE,
    .params = {BSP_PARAM(seed, "chooses the keys")},
    .channels = {[KEYS] = {.type = BSP_INT, .combiner = BSP_MIN}, [JOINED] = {.type = BSP_SIGNAL}},
    .aggregators = {[MEMBERS] = {BSP_INT, BSP_SUM, .result = "members"}},
    .columns = {{.name = "member", .type = BSP_BOOL}},
};
