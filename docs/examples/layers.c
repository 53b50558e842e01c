/* How many vertices lie at each depth below a source, and what they are worth by a file that has a number for
 * each depth. It has a path as a parameter, and a list as a result. */
#include <bsprun.h>

#include <stdio.h>
#include <stdlib.h>

enum { SIZES, WORTH };
enum { MOST_DEPTHS = 64 };

static bsp_id source;
static const char *prices;
static double price_at[MOST_DEPTHS];

static void compute(bsp_vertex *v, double *worth) {
    int64_t depth = bsp_superstep(v);
    bsp_halt(v);
    if (depth == 0 && bsp_self(v) != source)
        return;
    *worth = depth < MOST_DEPTHS ? price_at[depth] : 0;
    bsp_append_int(v, SIZES, depth, 1);
    bsp_aggregate_real(v, WORTH, *worth);
    bsp_broadcast_signal(v, 0);
    bsp_retire(v);
}

static void setup(bsp_master *m) {
    FILE *file = fopen(prices, "r");
    char line[100];
    for (int depth = 0; depth < MOST_DEPTHS; depth++)
        price_at[depth] = file && fgets(line, sizeof line, file) ? strtod(line, NULL) : 0;
    if (!file || fclose(file) != 0)
        bsp_reject(m, "cannot read %s", prices);
}

BSP_PROGRAM(double, compute) = {
    .about = "The sizes of the layers below a source, and their worth",
    .params = {BSP_VERTEX_PARAM(source, "the vertex to start from", .required = true),
               BSP_PATH_PARAM(prices, "a line for each depth, with what a vertex there is worth",
                              .required = true)},
    .channels = {{.type = BSP_SIGNAL}},
    .aggregators = {[SIZES] = {BSP_LIST, BSP_SUM, .result = "sizes", .item = BSP_INT},
                    [WORTH] = {BSP_REAL, BSP_SUM, .result = "worth"}},
    .columns = {{.name = "worth", .type = BSP_REAL}},
    .setup = setup,
};
