/* Hubs and authorities (Kleinberg, "Authoritative Sources in a Hyperlinked Environment", 1999). An authority
 * is the sum of the hubs that point to it, and a hub the sum of the authorities that it points to. Each kind
 * is scaled to sum to 1, by an aggregator that is ready one superstep later.
 * Cost: two supersteps for each iteration, each with one message on each edge. */
#include <bsprun.h>

enum { TO_AUTHORITIES, TO_HUBS };
enum { SUM };

struct state {
    double hub, authority;
};

static int64_t iterations = 20;

static void compute(bsp_vertex *v, struct state *state) {
    int64_t step = bsp_superstep(v);
    double sum = bsp_total_real(v, SUM), scale = sum > 0 ? 1 / sum : 0;
    if (step % 2 == 0) {
        state->authority *= scale;
        state->hub = step == 0 ? 1 : bsp_message_real(v, TO_HUBS) * scale;
        bsp_aggregate_real(v, SUM, state->hub);
        bsp_broadcast_real(v, TO_AUTHORITIES, state->hub);
        return;
    }
    state->hub *= scale;
    if (step > 2 * iterations) {
        bsp_retire(v);
        return;
    }
    state->authority = bsp_message_real(v, TO_AUTHORITIES) * scale;
    bsp_aggregate_real(v, SUM, state->authority);
    bsp_broadcast_real(v, TO_HUBS, state->authority);
}

BSP_PROGRAM(struct state, compute) = {
    .about = "Hubs and authorities",
    .params = {BSP_PARAM(iterations, "how many", .min = 1, .max = 1e9)},
    .channels = {[TO_AUTHORITIES] = {BSP_REAL, BSP_SUM, .direction = BSP_OUT},
                 [TO_HUBS] = {BSP_REAL, BSP_SUM, .direction = BSP_IN}},
    .aggregators = {[SUM] = {.type = BSP_REAL, .combiner = BSP_SUM}},
    .columns = {BSP_COLUMN(struct state, hub), BSP_COLUMN(struct state, authority)},
};
