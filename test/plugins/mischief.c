/* Does the one wrong or unusual thing that its parameter names, at the vertices from 2 on, in superstep 1. */
#include <bsprun.h>

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { NUMBERS, NARROW, INBOX, LOOKUP };

static const char *deed = "";

static bool does(const char *name) {
    return strcmp(deed, name) == 0;
}

static void misuse(bsp_vertex *v) {
    size_t count;
    if (does("type"))
        bsp_broadcast_real(v, NUMBERS, 1);
    for (int i = 0; i < 2 && does("twice"); i++)
        bsp_broadcast_int(v, NUMBERS, 1);
    for (int i = 0; i < 2 && does("ask twice"); i++)
        bsp_ask(v, LOOKUP, 1);
    if (does("wide"))
        bsp_send_int(v, NARROW, 1, INT64_MAX);
    if (does("channel"))
        bsp_send_int(v, 9, 1, 1);
    if (does("aggregator"))
        bsp_aggregate_int(v, 3, 1);
    if (does("inbox"))
        (void)bsp_inbox(v, NUMBERS, int64_t, &count);
    if (does("message"))
        bsp_message_int(v, INBOX);
    if (does("edge"))
        bsp_neighbor(v, 99);
    if (does("value"))
        bsp_value(v);
    if (does("block"))
        bsp_block_of(v);
    if (does("emit"))
        bsp_emit(v, &count);
}

static void fail(bsp_vertex *v) {
    if (does("fail"))
        bsp_fail(v, "it gave up at %d%%", 50);
    if (does("reject"))
        bsp_reject(v, "it is unfit");
    if (does("send astray"))
        bsp_send_int(v, NUMBERS, 987654, 1);
    if (does("ask astray"))
        bsp_ask(v, LOOKUP, 987654);
    if (does("crash"))
        raise(SIGSEGV);
    if (does("abort"))
        abort();
    if (does("hoard"))
        bsp_resize_buffer(v, (size_t)1 << 50);
}

static void compute(bsp_vertex *v, int64_t *turns) {
    ++*turns;
    if (bsp_superstep(v) == 1 && bsp_self(v) >= 2) {
        misuse(v);
        fail(v);
        if (does("log") && bsp_self(v) == 2)
            bsp_log(v, "turn %d", (int)*turns);
    }
    if (does("linger"))
        usleep(2000);
    if (bsp_superstep(v) >= (does("linger") ? 300 : 2))
        bsp_halt(v);
}

static void master(bsp_master *m) {
    if (m->superstep == 2 && (does("wake") || does("wake astray")))
        bsp_wake(m, does("wake") ? 2 : 987654);
    if (does("master"))
        bsp_fail(m, "the master gave up");
}

static void setup(bsp_master *m) {
    if (does("declare"))
        m->program->channels[NUMBERS].weight = BSP_ADD_WEIGHT;
    if (does("early"))
        bsp_stop(m);
}

BSP_PROGRAM(int64_t, compute) = {
    .params = {{"deed", BSP_TEXT, &deed}},
    .channels = {[NUMBERS] = {BSP_INT, BSP_SUM},
                 [NARROW] = {BSP_INT32, BSP_MIN},
                 [INBOX] = {BSP_INT},
                 [LOOKUP] = {BSP_INT, .lookup = true}},
    .columns = {{"turns", BSP_INT}},
    .setup = setup,
    .master = master,
};
