/* Each vertex asks the next for its value, and every third removes itself in the same superstep. With
 * STOP_AT_THE_END in the environment, the run is asked to stop when it has just ended. */
#include <bsprun.h>
#include <signal.h>
#include <stdlib.h>

static void compute(bsp_vertex *v, int64_t *value) {
    bsp_id self = bsp_self(v);
    if (bsp_superstep(v) == 0) {
        *value = 100 * self;
        bsp_ask(v, 0, (self + 1) % 6);
        if (self % 3 == 0)
            bsp_remove_self(v);
    } else {
        *value += bsp_message_int(v, 0) / 100;
    }
    bsp_halt(v);
}

static void master(bsp_master *m) {
    if (m->quiet && getenv("STOP_AT_THE_END"))
        raise(SIGUSR1);
}

BSP_PROGRAM(int64_t, compute) = {
    .channels = {{BSP_INT, .lookup = true}},
    .columns = {{"value", BSP_INT}},
    .master = master,
};
