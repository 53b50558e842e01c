/* The header as C++: each vertex counts the lists that it is sent. */
#include <bsprun.h>

#include <vector>

struct State {
    int64_t heard;
};

static void compute(bsp_vertex *v, State *state) {
    std::vector<int> items(3, 7);
    if (bsp_superstep(v) == 0)
        bsp_broadcast_list(v, 0, items.data(), items.size());
    size_t count;
    const bsp_list *lists = bsp_inbox(v, 0, bsp_list, &count);
    for (size_t i = 0; i < count; i++)
        state->heard += lists[i].count == items.size();
    bsp_halt(v);
}

BSP_PROGRAM(State, compute) = {
    .channels = {{.type = BSP_LIST, .size = sizeof(int)}},
    .columns = {{.name = "heard", .type = BSP_INT}},
};
