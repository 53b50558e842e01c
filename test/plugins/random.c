/* A program drawn at random from a seed, out of all that the interface offers. Each vertex hashes everything
 * that it can observe into a digest, and draws what it does next from that digest, so any difference between
 * two runs spreads to the table. Its reals are multiples of 1/16, whose sums are exact in any order.
 * The dataset's ids must be those from 0 to below `vertices`. */
#include <bsprun.h>

enum { MOST_CHANNELS = 6, MOST_AGGREGATORS = 4, MOST_ITEMS = 5, MOST_BUFFER_BYTES = 40 };
enum { MASTERS_DIGEST };
enum { FILLER_WORDS = 40 };

/* Every fourth vertex of the dataset is never removed, and so can always be sent to. */
enum { LASTING_STRIDE = 4 };

struct state {
    uint64_t digest;
    uint64_t from_hooks;
    int64_t turns;
    uint64_t filler[FILLER_WORDS]; /* so that a large message can be looked up */
};

struct row {
    bsp_id id;
    int64_t superstep;
    uint64_t digest;
};

struct message {
    double value;
    uint64_t tag;
};

/* The engine makes room for these only as they come. */
struct large_message {
    struct message head;
    uint64_t filler[FILLER_WORDS], tail;
};

static int64_t seed, vertices;
static bool first_version; /* it keeps to what version 1 of the interface offers */

/* What `setup` drew. */
static bsp_program drawn;
static int channel_count, aggregator_count;
static int64_t last_superstep;
static bool changing, merging;

static struct { uint64_t digest; } globals;

/* ---- Hashing and drawing ---- */

static uint64_t mix(uint64_t digest, uint64_t more) {
    return (uint64_t)bsp_shuffle((int64_t)digest, (bsp_id)more);
}

static uint64_t mix_real(uint64_t digest, double real) {
    uint64_t bits = 1;
    if (!isnan(real))
        memcpy(&bits, &real, sizeof bits);
    return mix(digest, bits);
}

static uint64_t mix_bytes(uint64_t digest, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        digest = digest * 1099511628211U + ((const unsigned char *)bytes)[i];
    return mix(digest, size);
}

static uint64_t mix_integers(uint64_t digest, const int64_t *integers, size_t count) {
    for (size_t i = 0; i < count; i++)
        digest = mix(digest, (uint64_t)integers[i]);
    return digest;
}

/* From 0 to below `bound`. */
static int64_t draw(uint64_t *stream, int64_t bound) {
    *stream = mix(*stream, 1);
    return (int64_t)(*stream % (uint64_t)bound);
}

static bool one_in(uint64_t *stream, int64_t count) {
    return draw(stream, count) == 0;
}

/* In each superstep a deed is done by none, few, many or all, so that every way of delivery is used. */
static bool joins_in(const bsp_vertex *v, uint64_t *stream, int deed) {
    static const int64_t rarities[] = {0, 0, 200, 20, 3, 1, 1};
    uint64_t shared = mix(mix((uint64_t)seed, (uint64_t)bsp_superstep(v)), (uint64_t)deed);
    int64_t rarity = rarities[draw(&shared, sizeof rarities / sizeof *rarities)];
    return rarity && one_in(stream, rarity);
}

static bool is_real(bsp_type type) {
    return type == BSP_REAL || type == BSP_FLOAT;
}

static bool is_large(int channel) {
    return drawn.channels[channel].type == BSP_STRUCT &&
           drawn.channels[channel].size == sizeof(struct large_message);
}

/* Some programs send only positive numbers, for which a pull has a shortcut. A few of the large ones sum to
 * 0. */
static int64_t draw_integer(uint64_t *stream, bsp_type type) {
    if (seed % 5 == 0)
        return (type == BSP_INT32 ? INT64_C(1) << 30 : INT64_C(1) << 62) + one_in(stream, 8);
    return seed % 2 ? 1 + draw(stream, 4) : draw(stream, 9) - 3;
}

static double draw_real(uint64_t *stream) {
    static const double odd_ones[] = {NAN, INFINITY, -INFINITY, 0.0, 0.0, -0.0, -0.0};
    if (seed % 3 == 0 && one_in(stream, 2))
        return odd_ones[draw(stream, sizeof odd_ones / sizeof *odd_ones)];
    return (double)(1 + draw(stream, 8)) / (seed % 2 || one_in(stream, 2) ? 4 : -4);
}

static bsp_id draw_lasting_vertex(uint64_t *stream) {
    return draw(stream, vertices) / LASTING_STRIDE * LASTING_STRIDE;
}

static bsp_id draw_vertex(bsp_vertex *v, uint64_t *stream) {
    if (bsp_degree(v) && !one_in(stream, 3))
        return bsp_neighbor(v, draw(stream, bsp_degree(v)));
    return one_in(stream, 8) ? bsp_self(v) : draw_lasting_vertex(stream);
}

/* ---- Observing ---- */

static uint64_t hash_list(bsp_vertex *v, bsp_type type, const bsp_list *list) {
    uint64_t hash = mix((uint64_t)list->from, list->count);
    if (type == BSP_LIST)
        return mix_bytes(hash, list->items, list->count * sizeof(int32_t));
    bsp_common common = bsp_intersect(v, list);
    hash = mix_real(mix(hash, (uint64_t)common.sender_edge), common.sender_weight);
    for (size_t i = 0; i < common.count; i++)
        hash += mix_real(common.edges[i], common.weights ? common.weights[i] : 1);
    return hash;
}

static const char *inbox_of(bsp_vertex *v, int channel, size_t *count, size_t *size) {
    bsp_type type = drawn.channels[channel].type;
    if (type == BSP_LIST || type == BSP_NEIGHBORS)
        return *size = sizeof(bsp_list), (const char *)bsp_inbox(v, channel, bsp_list, count);
    if (is_large(channel))
        return *size = sizeof(struct large_message),
               (const char *)bsp_inbox(v, channel, struct large_message, count);
    if (type == BSP_STRUCT)
        return *size = sizeof(struct message), (const char *)bsp_inbox(v, channel, struct message, count);
    if (type == BSP_INT32 || type == BSP_FLOAT)
        return *size = sizeof(int32_t), (const char *)bsp_inbox(v, channel, int32_t, count);
    return *size = sizeof(int64_t), (const char *)bsp_inbox(v, channel, int64_t, count);
}

static uint64_t hash_inbox(bsp_vertex *v, int channel) {
    const bsp_channel *declared = &drawn.channels[channel];
    size_t count, size;
    const char *messages = inbox_of(v, channel, &count, &size);
    uint64_t hash = count;
    for (size_t i = 0; i < count; i++) {
        const void *message = messages + i * size;
        uint64_t one =
            declared->type >= BSP_LIST ? hash_list(v, declared->type, message) : mix_bytes(0, message, size);
        hash = declared->combiner == BSP_UNORDERED ? hash + one : mix(hash, one);
    }
    return hash;
}

static uint64_t hash_channel(bsp_vertex *v, int channel) {
    const bsp_channel *declared = &drawn.channels[channel];
    uint64_t hash = bsp_received(v, channel);
    if (declared->type == BSP_SIGNAL || declared->receive)
        return hash;
    if (declared->combiner < BSP_SUM && !declared->combine && !declared->lookup)
        return mix(hash, hash_inbox(v, channel));
    if (is_real(declared->type))
        return mix_real(hash, bsp_message_real(v, channel));
    if (declared->type != BSP_STRUCT)
        return mix(hash, (uint64_t)bsp_message_int(v, channel));
    if (is_large(channel)) {
        const struct large_message *large = bsp_message_struct(v, channel, struct large_message);
        return large ? mix(mix_real(hash, large->head.value), large->head.tag + large->tail) : hash;
    }
    const struct message *message = bsp_message_struct(v, channel, struct message);
    return message ? mix(mix_real(hash, message->value), message->tag) : hash;
}

/* It also rewrites some of the edges' states. */
static uint64_t hash_edges(bsp_vertex *v, uint64_t hash) {
    for (int direction = BSP_OUT; direction <= BSP_IN; direction++) {
        bsp_edge_list edges = bsp_edges(v, (bsp_direction)direction);
        hash = mix_bytes(hash, edges.neighbors, edges.count * sizeof *edges.neighbors);
        hash = mix_bytes(hash, edges.weights, edges.count * sizeof *edges.weights);
        size_t bytes = edges.states ? edges.count * drawn.edge_size : 0;
        hash = mix_bytes(hash, edges.states, bytes);
        for (size_t at = 0; at < bytes; at += 1 + (size_t)draw(&hash, 4))
            ((unsigned char *)edges.states)[at] = (unsigned char)hash;
    }
#if BSP_ABI_VERSION >= 2
    for (int64_t edge = 0; !first_version && edge < bsp_degree(v); edge++) {
        bsp_edge origin = bsp_origin(v, edge);
        hash = mix_real(mix_bytes(hash, &origin, sizeof origin), bsp_weights(v)[edge]);
    }
#endif
    return mix_real(mix(hash, (uint64_t)bsp_in_degree(v)), bsp_out_weight(v));
}

static uint64_t hash_surroundings(bsp_vertex *v) {
    const bsp_graph *graph = bsp_graph_of(v);
    int64_t facts[] = {bsp_self(v),       bsp_superstep(v), bsp_phase(v),
                       bsp_phase_step(v), bsp_priority(v),  graph->vertices,
                       graph->arcs,       bsp_degree(v),    (int64_t)globals.digest};
    uint64_t hash = mix_integers(graph->directed, facts, sizeof facts / sizeof *facts);
    hash = mix_real(mix_real(hash, graph->least_weight), graph->greatest_weight);
    for (int i = 0; i < aggregator_count; i++)
        hash = drawn.aggregators[i].type == BSP_REAL ? mix_real(hash, bsp_total_real(v, i))
                                                     : mix(hash, (uint64_t)bsp_total_int(v, i));
    if (drawn.view & BSP_BLOCKS && bsp_block_of(v).leader > bsp_self(v))
        bsp_fail(v, "its block's leader is not the least");
    size_t size;
    const void *buffer = bsp_buffer(v, &size);
    return mix_bytes(drawn.view & BSP_VALUES ? mix_real(hash, bsp_value(v)) : hash, buffer, size);
}

/* ---- Acting ---- */

/* A broadcast, if `to` is NULL. */
static void say(bsp_vertex *v, uint64_t *stream, int channel, const bsp_id *to) {
    bsp_type type = drawn.channels[channel].type;
    double real = draw_real(stream);
    int64_t integer = draw_integer(stream, type);
    struct message message = {real, *stream};
    struct large_message large = {message, .tail = (uint64_t)integer};
    int32_t items[MOST_ITEMS] = {(int32_t)*stream, 1, 2, 3, (int32_t)integer};
    size_t count = (size_t)draw(stream, MOST_ITEMS + 1);
    if (type == BSP_SIGNAL)
        to ? bsp_send_signal(v, channel, *to) : bsp_broadcast_signal(v, channel);
    else if (is_large(channel))
        to ? bsp_send_struct(v, channel, *to, &large) : bsp_broadcast_struct(v, channel, &large);
    else if (type == BSP_STRUCT)
        to ? bsp_send_struct(v, channel, *to, &message) : bsp_broadcast_struct(v, channel, &message);
    else if (type == BSP_LIST)
        to ? bsp_send_list(v, channel, *to, items, count) : bsp_broadcast_list(v, channel, items, count);
    else if (type == BSP_NEIGHBORS)
        bsp_broadcast_neighbors(v, channel);
    else if (is_real(type))
        to ? bsp_send_real(v, channel, *to, real) : bsp_broadcast_real(v, channel, real);
    else
        to ? bsp_send_int(v, channel, *to, integer) : bsp_broadcast_int(v, channel, integer);
}

/* One message along the first edges, which are mostly all of them. */
static void say_along_edges(bsp_vertex *v, uint64_t *stream, int channel) {
    int64_t count = one_in(stream, 12) ? draw(stream, bsp_degree(v) + 1) : bsp_degree(v);
    const bsp_id *listed = one_in(stream, 2) ? bsp_edges(v, BSP_OUT).neighbors : NULL;
    for (int64_t edge = 0; edge < count; edge++)
        say(v, &(uint64_t){*stream}, channel, &(bsp_id){listed ? listed[edge] : bsp_neighbor(v, edge)});
}

static void use_channel(bsp_vertex *v, uint64_t *stream, int channel) {
    const bsp_channel *declared = &drawn.channels[channel];
    if (declared->lookup) {
        if (joins_in(v, stream, channel))
            bsp_ask(v, channel, draw_vertex(v, stream));
        return;
    }
    if (joins_in(v, stream, channel))
        say(v, stream, channel, NULL);
    if (declared->type != BSP_NEIGHBORS && joins_in(v, stream, -1 - channel))
        say_along_edges(v, stream, channel);
    if (declared->type != BSP_NEIGHBORS && joins_in(v, stream, MOST_CHANNELS + channel))
        for (int64_t left = 1 + draw(stream, 3); left; left--)
            say(v, stream, channel, &(bsp_id){draw_vertex(v, stream)});
}

static void aggregate(bsp_vertex *v, uint64_t *stream) {
    int aggregator = (int)draw(stream, aggregator_count);
    if (drawn.aggregators[aggregator].type == BSP_REAL)
        bsp_aggregate_real(v, aggregator, draw_real(stream));
    else
        bsp_aggregate_int(v, aggregator, (int64_t)*stream);
}

/* What it does must not depend on the order of the lists, or on how they fall into rounds. */
static void receive(bsp_vertex *v, struct state *state, bsp_type type, const bsp_list *lists, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t stream = mix(hash_list(v, type, &lists[i]), (uint64_t)(bsp_self(v) + bsp_superstep(v)));
        state->from_hooks += stream;
        aggregate(v, &stream);
        int channel = (int)draw(&stream, channel_count);
        if (drawn.channels[channel].type < BSP_LIST && !drawn.channels[channel].lookup && one_in(&stream, 4))
            say(v, &stream, channel, &(bsp_id){draw_vertex(v, &stream)});
    }
}

static void receive_lists(bsp_vertex *v, void *state, const bsp_list *lists, size_t count) {
    receive(v, state, BSP_LIST, lists, count);
}

static void receive_neighbors(bsp_vertex *v, void *state, const bsp_list *lists, size_t count) {
    receive(v, state, BSP_NEIGHBORS, lists, count);
}

static void change_graph(bsp_vertex *v, uint64_t *stream) {
    bsp_id self = bsp_self(v), anyone = draw(stream, 2 * vertices) - vertices / 2;
    bsp_id known = draw_vertex(v, stream);
#if BSP_ABI_VERSION >= 2
    if (merging && bsp_superstep(v) % 3) {
        if (self % LASTING_STRIDE && one_in(stream, 4) && (known < self || known % LASTING_STRIDE == 0))
            bsp_merge_into(v, known);
        return;
    }
#endif
    double weight = drawn.view & (BSP_WEIGHTED | BSP_NONNEGATIVE) ? (double)(1 + draw(stream, 20)) / 4 : 1;
    if (one_in(stream, 3))
        bsp_remove_edge(v, known);
    if (one_in(stream, 8) && self % LASTING_STRIDE)
        bsp_remove_self(v);
    if (one_in(stream, 8))
        bsp_add_vertex(v, one_in(stream, 2) ? self : anyone);
    if (one_in(stream, 2))
        bsp_add_edge(v, one_in(stream, 4) ? anyone : self, one_in(stream, 4) ? anyone : known, weight);
}

/* For a while after a phase begins, all stay awake. */
static void vote(bsp_vertex *v, uint64_t *stream) {
    if (bsp_phase_step(v) < seed % 4)
        return;
    int64_t choice = draw(stream, 24);
    if (choice < 8)
        bsp_halt(v);
    else if (choice < 12)
        bsp_sleep_until(v, one_in(stream, 8) ? BSP_INFINITE : bsp_superstep(v) + draw(stream, 8) - 1);
    else if (choice < 16)
        bsp_defer(v, draw(stream, 5) - 2);
    else if (choice == 16)
        bsp_retire(v);
    if (one_in(stream, 8))
        bsp_ignore_messages(v);
}

static void act(bsp_vertex *v, uint64_t stream) {
    enum { CHANGING = 2 * MOST_CHANNELS, BUFFERING };
    for (int channel = 0; channel < channel_count; channel++)
        use_channel(v, &stream, channel);
    aggregate(v, &stream);
    if (changing && joins_in(v, &stream, CHANGING))
        change_graph(v, &stream);
    if (joins_in(v, &stream, BUFFERING)) {
        size_t size = (size_t)draw(&stream, MOST_BUFFER_BYTES);
        unsigned char *buffer = bsp_resize_buffer(v, size), *zeros = bsp_scratch(v, size);
        if (size)
            buffer[size / 2] = (unsigned char)(stream + zeros[size - 1]++);
    }
    vote(v, &stream);
}

static void compute(bsp_vertex *v, struct state *state) {
    uint64_t digest = mix(mix(state->digest, state->from_hooks), hash_surroundings(v));
    for (int channel = 0; channel < channel_count; channel++)
        digest = mix(digest, hash_channel(v, channel));
    state->digest = digest = one_in(&digest, 2) ? hash_edges(v, digest) : digest;
    state->turns++;
    state->filler[FILLER_WORDS - 1] += digest;
    if (drawn.row_size)
        bsp_emit(v, (&(struct row){bsp_self(v), bsp_superstep(v), digest}));
    if (bsp_superstep(v) < last_superstep)
        act(v, digest);
    else
        bsp_halt(v);
}

static void master(bsp_master *m) {
    int64_t facts[] = {m->superstep, m->phase, m->phase_step, m->quiet, m->graph->arcs};
    uint64_t stream = mix_integers(mix(globals.digest, (uint64_t)seed), facts, sizeof facts / sizeof *facts);
    for (int i = 0; i < aggregator_count; i++)
        stream = drawn.aggregators[i].type == BSP_REAL ? mix_real(stream, m->totals[i].real)
                                                       : mix(stream, (uint64_t)m->totals[i].integer);
    m->totals[MASTERS_DIGEST].integer = (int64_t)(globals.digest = stream);
    if (m->superstep >= last_superstep)
        return;
    if (one_in(&stream, m->quiet ? 2 : 8))
        bsp_begin_phase(m, draw(&stream, 3));
    while (one_in(&stream, 3))
        bsp_wake(m, draw_lasting_vertex(&stream));
#if BSP_ABI_VERSION >= 2
    if (!first_version) {
        globals.digest = mix(globals.digest, m->idle ? (uint64_t)m->next_priority : 7);
        if (one_in(&stream, 4))
            bsp_wake_deferred(m, draw(&stream, 5) - 2);
    }
#endif
    if (m->superstep > 2 && one_in(&stream, 80))
        bsp_stop(m);
}

/* ---- Declaring ---- */

static void combine_messages(void *into, const void *other) {
    ((struct message *)into)->value += ((const struct message *)other)->value;
    ((struct message *)into)->tag ^= ((const struct message *)other)->tag;
}

static void combine_large_messages(void *into, const void *other) {
    combine_messages(into, other);
    ((struct large_message *)into)->tail += ((const struct large_message *)other)->tail;
}

static void combine_integers(void *into, const void *other) {
    *(int64_t *)into ^= *(const int64_t *)other;
}

static bsp_channel draw_number_channel(uint64_t *stream, bsp_channel channel) {
    channel.combiner = (bsp_combiner)draw(stream, is_real(channel.type) ? BSP_OR : BSP_OR + 1);
    channel.improving = (channel.combiner == BSP_MIN || channel.combiner == BSP_MAX) && one_in(stream, 3);
    if (channel.type == BSP_INT && channel.combiner < BSP_SUM && one_in(stream, 2))
        channel.combine = combine_integers;
    return channel;
}

static bsp_channel draw_channel(uint64_t *stream, unsigned view) {
    static const bsp_type types[] = {BSP_INT,    BSP_VERTEX, BSP_INT32,  BSP_REAL, BSP_REAL,     BSP_FLOAT,
                                     BSP_SIGNAL, BSP_STRUCT, BSP_STRUCT, BSP_LIST, BSP_NEIGHBORS};
    bsp_type type = types[draw(stream, sizeof types / sizeof *types)];
    if (type == BSP_NEIGHBORS && !(view & (BSP_SIMPLE | BSP_ORIENTED | BSP_RECIPROCITY)))
        type = BSP_LIST;
    bsp_channel channel = {type, .size = type == BSP_LIST ? sizeof(int32_t) : sizeof(struct message)};
    bool large = type == BSP_STRUCT && one_in(stream, 2);
    if (large)
        channel.size = sizeof(struct large_message);
    if (type != BSP_SIGNAL && type < BSP_LIST && one_in(stream, 6))
        return (bsp_channel){type, .size = channel.size, .lookup = true};
    channel.combiner = (bsp_combiner)draw(stream, BSP_SUM);
    channel.direction = (bsp_direction)draw(stream, BSP_BOTH + 1);
    if ((is_real(type) || type == BSP_STRUCT) && view & (BSP_WEIGHTED | BSP_NONNEGATIVE | BSP_RECIPROCITY))
        channel.weight = (bsp_weighting)draw(stream, BSP_MULTIPLY_WEIGHT + 1);
    if (type == BSP_STRUCT && one_in(stream, 2))
        channel.combine = large ? combine_large_messages : combine_messages;
    if (type >= BSP_LIST && one_in(stream, 2))
        channel.receive = type == BSP_LIST ? receive_lists : receive_neighbors;
    return type <= BSP_FLOAT ? draw_number_channel(stream, channel) : channel;
}

static bsp_aggregator draw_aggregator(uint64_t *stream, const char *name) {
    bsp_aggregator aggregator = {one_in(stream, 2) ? BSP_INT : BSP_REAL};
    aggregator.combiner = (bsp_combiner)(BSP_SUM + draw(stream, aggregator.type == BSP_INT ? 4 : 3));
    aggregator.result = one_in(stream, 3) ? name : NULL;
    aggregator.keep = one_in(stream, 3);
    return aggregator;
}

static void setup(bsp_master *m) {
    static const char *const names[MOST_AGGREGATORS] = {NULL, "first", "second", "third"};
    bsp_program *program = m->program;
    uint64_t stream = (uint64_t)seed;
    for (unsigned flag = 1; flag <= BSP_VALUES; flag *= 2)
        program->view |= one_in(&stream, flag & (BSP_ORIENTED | BSP_RECIPROCITY) ? 10 : 3) ? flag : 0;
    changing = !(program->view & (BSP_ORIENTED | BSP_RECIPROCITY)) && one_in(&stream, 2);
    last_superstep = 5 + draw(&stream, 12);
    channel_count = 1 + (int)draw(&stream, MOST_CHANNELS);
    for (int i = 0; i < channel_count; i++)
        program->channels[i] = draw_channel(&stream, program->view);
    aggregator_count = 1 + (int)draw(&stream, MOST_AGGREGATORS);
    for (int i = 1; i < aggregator_count; i++)
        program->aggregators[i] = draw_aggregator(&stream, names[i]);
    program->edge_size = (size_t)draw(&stream, 4);
    merging = !first_version && changing && one_in(&stream, 2);
    if (merging) {
        program->view |= BSP_UNDIRECTED | BSP_SIMPLE;
        program->edge_size = 0;
    }
    if (one_in(&stream, 2)) {
        program->row_size = sizeof(struct row);
        program->columns[0] = (bsp_column){"id", BSP_VERTEX, offsetof(struct row, id)};
        program->columns[1] = (bsp_column){"superstep", BSP_INT, offsetof(struct row, superstep)};
        program->columns[2] = (bsp_column){"digest", BSP_INT, offsetof(struct row, digest)};
    }
    drawn = *program;
}

BSP_PROGRAM(struct state, compute) = {
    .params = {{"seed", BSP_INT, &seed, .required = true},
               {"vertices", BSP_INT, &vertices, .required = true},
               {.name = "first_version", .type = BSP_BOOL, .value = &first_version}},
    .aggregators = {[MASTERS_DIGEST] = {BSP_INT, BSP_SUM, .result = "digest"}},
    .columns = {{"digest", BSP_INT, offsetof(struct state, digest)},
                {"from_hooks", BSP_INT, offsetof(struct state, from_hooks)},
                {"turns", BSP_INT, offsetof(struct state, turns)}},
    .globals = &globals,
    .globals_size = sizeof globals,
    .setup = setup,
    .start = master,
    .master = master,
};
