/* The header as C++: each vertex counts the lists that it is sent. */
#include <bsprun.h>

#include <vector>

struct State {
    int64_t heard;
    float twice[2];
};

static int64_t count_of_items = 3, width = 2;
static bsp_input unused = {.type = BSP_REAL};

static void compute(bsp_vertex *v, State *state) {
    std::vector<int> items(static_cast<size_t>(count_of_items), 7);
    if (bsp_superstep(v) == 0)
        bsp_broadcast_list(v, 0, items.data(), items.size());
    size_t count;
    const bsp_list *lists = bsp_inbox(v, 0, bsp_list, &count);
    for (size_t i = 0; i < count; i++)
        state->heard += lists[i].count == items.size();
    state->twice[1] = 2 * static_cast<float>(state->heard);
    bsp_halt(v);
}

BSP_PROGRAM(State, compute) = {
    .params = {BSP_PARAM(count_of_items, "in a list", .min = 1, .max = 9), BSP_PARAM(unused, "any column")},
    .channels = {{.type = BSP_LIST, .size = sizeof(int)}},
    .columns = {BSP_COLUMN(State, heard), BSP_COLUMN(State, twice, .width = &width)},
};
