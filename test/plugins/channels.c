/* Sends on one channel of any kind, from a share of the vertices that changes with the superstep, and adds up
 * what it hears, so that a test can hold every way of delivery to a plain model. */
#include <bsprun.h>

struct state {
    double heard;
    int64_t turns_with_mail;
};

struct pair {
    double value;
    int64_t twice;
};

static int64_t type, combiner, direction, weight, view;
static bool improving, custom, by_id;

static void add_pairs(void *into, const void *message) {
    ((struct pair *)into)->value += ((const struct pair *)message)->value;
    ((struct pair *)into)->twice += ((const struct pair *)message)->twice;
}

static void say(bsp_vertex *v, const bsp_id *to, int64_t value) {
    struct pair pair = {(double)value, 2 * value};
    int64_t items[] = {value, 0, 0};
    size_t count = 1 + (size_t)(bsp_self(v) % 3);
    if (type == BSP_SIGNAL)
        to ? bsp_send_signal(v, 0, *to) : bsp_broadcast_signal(v, 0);
    else if (type == BSP_STRUCT)
        to ? bsp_send_struct(v, 0, *to, &pair) : bsp_broadcast_struct(v, 0, &pair);
    else if (type == BSP_LIST)
        to ? bsp_send_list(v, 0, *to, items, count) : bsp_broadcast_list(v, 0, items, count);
    else if (type == BSP_REAL || type == BSP_FLOAT)
        to ? bsp_send_real(v, 0, *to, pair.value) : bsp_broadcast_real(v, 0, pair.value);
    else
        to ? bsp_send_int(v, 0, *to, value) : bsp_broadcast_int(v, 0, value);
}

static double value_of_list(bsp_vertex *v, const bsp_list *list) {
    if (list->count != 1 + (size_t)(list->from % 3))
        bsp_fail(v, "a list has the wrong length");
    return (double)*(const int64_t *)list->items;
}

/* In a sorted inbox of numbers, each counts by its place. */
static double read_inbox(bsp_vertex *v) {
    size_t count = 0;
    const struct pair *pairs = type == BSP_STRUCT ? bsp_inbox(v, 0, struct pair, &count) : NULL;
    const bsp_list *lists = type == BSP_LIST ? bsp_inbox(v, 0, bsp_list, &count) : NULL;
    const double *reals = type == BSP_REAL ? bsp_inbox(v, 0, double, &count) : NULL;
    const int32_t *integers = type == BSP_INT32 ? bsp_inbox(v, 0, int32_t, &count) : NULL;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        double place = combiner == BSP_INBOX ? (double)i + 1 : 1;
        sum += pairs      ? pairs[i].value
               : lists    ? value_of_list(v, &lists[i])
               : reals    ? place * reals[i]
               : integers ? place * integers[i]
                          : 0;
    }
    return sum;
}

static double read_mail(bsp_vertex *v) {
    if (type == BSP_SIGNAL)
        return 1;
    if (custom) {
        const struct pair *sum = bsp_message_struct(v, 0, struct pair);
        return sum ? sum->value : NAN;
    }
    if (combiner < BSP_SUM)
        return read_inbox(v);
    return type == BSP_REAL || type == BSP_FLOAT ? bsp_message_real(v, 0) : (double)bsp_message_int(v, 0);
}

static void take_lists(bsp_vertex *v, void *state, const bsp_list *lists, size_t count) {
    for (size_t i = 0; i < count; i++)
        ((struct state *)state)->heard += (double)bsp_superstep(v) * value_of_list(v, &lists[i]);
}

static void compute(bsp_vertex *v, struct state *state) {
    static const int64_t strides[] = {1, 97, 2, 13, 1};
    int64_t step = bsp_superstep(v), id = bsp_self(v), value = (id + step) % 7 - 2;
    if (bsp_received(v, 0)) {
        state->heard += (double)step * read_mail(v);
        state->turns_with_mail++;
    }
    if (step == 5) {
        bsp_halt(v);
    } else if (id % strides[step] == 0 && !by_id) {
        say(v, NULL, value);
    } else if (id % strides[step] == 0) {
        bsp_edge_list edges = bsp_edges(v, BSP_OUT);
        for (size_t i = 0; i < edges.count; i++)
            say(v, &(bsp_id){i % 2 ? edges.neighbors[i] : bsp_neighbor(v, (int64_t)i)}, value);
    }
}

static void setup(bsp_master *m) {
    m->program->view = (unsigned)view;
    m->program->channels[0] = (bsp_channel){(bsp_type)type,
                                            (bsp_combiner)combiner,
                                            (bsp_direction)direction,
                                            (bsp_weighting)weight,
                                            type == BSP_LIST ? sizeof(int64_t) : sizeof(struct pair),
                                            custom && type == BSP_STRUCT ? add_pairs : NULL,
                                            improving,
                                            .receive = custom && type == BSP_LIST ? take_lists : NULL};
}

BSP_PROGRAM(struct state, compute) = {
    .params = {{"type", BSP_INT, &type},
               {"combiner", BSP_INT, &combiner},
               {"direction", BSP_INT, &direction},
               {"weight", BSP_INT, &weight},
               {"view", BSP_INT, &view},
               {"improving", BSP_BOOL, &improving},
               {"custom", BSP_BOOL, &custom},
               {"by_id", BSP_BOOL, &by_id}},
    .columns = {{"heard", BSP_REAL, offsetof(struct state, heard)},
                {"turns", BSP_INT, offsetof(struct state, turns_with_mail)}},
    .setup = setup,
};
