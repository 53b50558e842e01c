#include "engine/vertices/triangles.h"

#include "engine/vertices/find_marked.h"
#include "engine/vertices/upward.h"

enum {
    SHORT_ROW = 4,
    LEAST_HELD = 1 << 12,
    LONG_ROW = 48,
    ROWS_FETCHED_AHEAD = 24,
    OFFSETS_FETCHED_AHEAD = 48
};

struct thread_search {
    uint32_t *marks; /* for each slot, or place: one plus the place of the present vertex's edge to it */
    struct buffer commons; /* bsp_common */
    struct buffer edges, weights;
    struct thread_gap gap;
};

struct search {
    const struct graph *graph;
    struct arcs rows;

    /* Without `upward`, a lesser slot is above a greater one, and so a row starts with those above. */
    const struct upward *upward;
    bool only_cut;     /* of the arcs */
    bool only_mirrors; /* of the neighbours below */
    marked_finder *find_marked;
    few_finder *find_few; /* NULL if the processor has none */
    bool scattered;       /* most neighbours lie far apart */
    struct triangle_reader reader;
    struct thread_search *threads;
};

ALWAYS_INLINE struct arc_row row_above(const struct search *search, slot_t slot) {
    return search->upward ? upward_row(search->upward, slot) : arcs_row(&search->rows, slot);
}

static size_t find_with_weights(const uint32_t *marks, struct arc_row row, slot_t last, uint32_t *edges,
                                double *weights) {
    size_t count = 0;
    for (size_t i = 0; i < row.count && row.targets[i] <= last; i++) {
        edges[count] = marks[row.targets[i]] - 1;
        weights[count] = row.weights[i];
        count += marks[row.targets[i]] != 0;
    }
    return count;
}

/* It runs on into the next rows. */
ALWAYS_INLINE void fetch_ahead(const struct search *search, const slot_t *target) {
    const slot_t *last = search->rows.targets + search->rows.offsets[search->graph->owned] - 1;
    slot_t soon = *LESSER(target + ROWS_FETCHED_AHEAD, last),
           later = *LESSER(target + OFFSETS_FETCHED_AHEAD, last);
    __builtin_prefetch(search->upward ? (const void *)&search->upward->rows[later]
                                      : &search->rows.offsets[later]);
    const slot_t *targets = row_above(search, soon).targets;
    __builtin_prefetch(targets);
    __builtin_prefetch(targets + FEW);
}

/* For the rows that follow a short one. */
ALWAYS_INLINE void fetch_those_below(const struct search *search, slot_t slot, struct arc_row row) {
    const struct arcs *rows = &search->rows;
    if (rows->offsets[slot + 1] + OFFSETS_FETCHED_AHEAD > rows->offsets[search->graph->owned])
        return;
    for (size_t i = 0; i < row.count; i++) {
        slot_t later = row.targets[i + OFFSETS_FETCHED_AHEAD], soon = row.targets[i + ROWS_FETCHED_AHEAD];
        __builtin_prefetch(&rows->offsets[later & -(slot_t)(later > slot)]);
        const slot_t *targets = rows->targets + rows->offsets[soon & -(slot_t)(soon > slot)];
        __builtin_prefetch(targets);
        __builtin_prefetch(targets + FEW - 1);
    }
}

/* Works the edges from `first` to `end` that lead below. `last` is the greatest slot, or place, with a mark.
 */
ALWAYS_INLINE void meet_those_below(const struct search *search, int thread, slot_t slot, struct arc_row row,
                                    size_t first, size_t end, slot_t last, bool few) {
    struct thread_search *own = &search->threads[thread];
    size_t most = GREATER(LEAST_HELD, 4 * row.count), room = most + row.count + ARCS_PADDING, held = 0,
           count = 0;
    uint32_t *edges = buffer_reserve(&own->edges, room * sizeof *edges);
    double *weights = row.weights ? buffer_reserve(&own->weights, room * sizeof *weights) : NULL;
    bsp_common *commons = buffer_reserve(&own->commons, row.count * sizeof *commons);
    for (size_t edge = first; edge < end; edge++) {
        if (search->upward && search->upward->place_of[row.targets[edge]] <= last)
            continue;
        if (row.count > LONG_ROW || search->upward)
            fetch_ahead(search, row.targets + edge);
        struct arc_row other = row_above(search, row.targets[edge]);
        size_t found = few ? search->find_few(row.targets, first, other.targets, other.count, edges + held)
                       : weights
                           ? find_with_weights(own->marks, other, last, edges + held, weights + held)
                           : search->find_marked(own->marks, other.targets, other.count, last, edges + held);
        commons[count] = (bsp_common){found, edges + held, weights ? weights + held : NULL, (int64_t)edge,
                                      weights ? row.weights[edge] : 1};
        count += found != 0;
        held += found;
        if (UNLIKELY(held > most)) {
            search->reader.read(search->reader.context, thread, slot, commons, count);
            held = count = 0;
        }
    }
    if (count)
        search->reader.read(search->reader.context, thread, slot, commons, count);
}

/* Of a short row: whether a neighbour below may be joined to one above. It compares all pairs, without a
 * branch that depends on them, and may read a few targets past a row. */
ALWAYS_INLINE bool may_have_triangle(const struct arcs *rows, slot_t slot, struct arc_row row) {
    typedef slot_t four __attribute__((vector_size(SHORT_ROW * sizeof(slot_t)), aligned(sizeof(slot_t))));
    const four places = {0, 1, 2, 3}, own = *(const four *)row.targets;
    const four above = own | (four)(own >= slot) | (four)(places >= (slot_t)row.count);
    const four turned[] = {{above[1], above[2], above[0], above[0]},
                           {above[2], above[0], above[1], above[1]}};
    four any = {0};
    for (size_t edge = 1; edge < row.count; edge++) {
        struct arc_row other = arcs_row(rows, row.targets[edge]);
        four theirs = *(const four *)other.targets;
        four same = (four)((theirs == above) | (theirs == turned[0]) | (theirs == turned[1]));
        any |= ((same & (four)(places < (slot_t)other.count)) | (other.count > SHORT_ROW)) &
               -(slot_t)(row.targets[edge] > slot);
    }
    return (any[0] | any[1] | any[2]) != 0;
}

ALWAYS_INLINE void search_by_slot(const struct search *search, int thread, slot_t slot, struct arc_row row) {
    uint32_t *marks = search->threads[thread].marks;
    if (row.targets[0] > slot || row.targets[row.count - 1] < slot)
        return;
    size_t above = 0;
    if (search->find_few && !row.weights && (row.count <= FEW || row.targets[FEW] > slot)) {
        for (size_t edge = 0; edge < FEW; edge++)
            above += (edge < row.count) & (row.targets[edge] < slot);
        meet_those_below(search, thread, slot, row, above, row.count, 0, true);
        return;
    }
    for (; row.targets[above] < slot; above++)
        marks[row.targets[above]] = (uint32_t)above + 1;
    meet_those_below(search, thread, slot, row, above, row.count, row.targets[above - 1], false);
    for (size_t edge = 0; edge < above; edge++)
        marks[row.targets[edge]] = 0;
}

ALWAYS_INLINE void search_upward(const struct search *search, int thread, slot_t slot, struct arc_row row) {
    uint32_t *marks = search->threads[thread].marks;
    const slot_t *place_of = search->upward->place_of;
    struct arc_row up = upward_row(search->upward, slot);
    size_t local = (size_t)(arcs_local_ends(&search->rows)[slot] - search->rows.offsets[slot]);
    size_t first = search->only_mirrors ? local : 0;
    if (!up.count || first == row.count)
        return;
    slot_t last = up.targets[up.count - 1], spare = search->graph->slots;
    for (size_t edge = search->only_cut ? local : 0; edge < row.count; edge++) {
        slot_t place = place_of[row.targets[edge]];
        marks[place <= last ? place : spare] = (uint32_t)edge + 1;
    }
    marks[spare] = 0;
    meet_those_below(search, thread, slot, row, first, row.count, last, false);
    for (size_t next = 0; next < up.count; next++)
        marks[up.targets[next]] = 0;
}

FOR_EACH_CPU static void search_stripe(void *context, int thread, slot_t first, slot_t last) {
    const struct search search = *(const struct search *)context;
    if (!search.threads[thread].marks)
        search.threads[thread].marks = NEW_ZEROED(uint32_t, (size_t)search.graph->slots + 1);
    for (slot_t slot = first; slot < last; slot++) {
        struct arc_row row = arcs_row(&search.rows, slot);
        arcs_fetch_later_rows(&search.rows, slot);
        if (search.scattered && !search.upward && row.count <= LONG_ROW)
            fetch_those_below(&search, slot, row);
        if (row.count < 2)
            continue;
        if (search.upward)
            search_upward(&search, thread, slot, row);
        else if (row.count > SHORT_ROW || may_have_triangle(&search.rows, slot, row))
            search_by_slot(&search, thread, slot, row);
    }
}

/* The work is the sum of the squares of the numbers of neighbours above. Falling degree keeps each of those
 * numbers within the root of the arcs, and slots are mostly in that order if there are hubs. */
static bool slots_are_a_fair_order(const struct graph *graph, const struct arcs *rows) {
    int64_t most = (int64_t)sqrt((double)rows->offsets[graph->owned]) + 1;
    if (!graph->directed && graph->counts.greatest_degree <= most)
        return true;
    for (slot_t row = 0; row < graph->slots; row++)
        if (arcs_degree(rows, row) > most && rows->targets[rows->offsets[row] + most] < row)
            return false;
    return true;
}

static bool rows_are_scattered(const struct graph *graph, const struct arcs *rows) {
    enum { SAMPLES = 64, NEAR = 1 << 13 };
    int far = 0;
    for (size_t row = 0; row < graph->owned; row += graph->owned / SAMPLES + 1)
        far += arcs_degree(rows, (slot_t)row) && rows->targets[rows->offsets[row]] + (size_t)NEAR < row;
    return 2 * far > SAMPLES;
}

/* Collective. The triangles of only the cut arcs are those with a corner on each of three ranks. */
static void search_by_degree(struct search search, bool only_cut, struct team *team,
                             struct network *network) {
    struct upward upward;
    upward_make(&upward, search.graph, &search.rows, only_cut, &network->transfer);
    search.upward = &upward;
    search.only_mirrors = search.only_cut = only_cut;
    for (bool more = true; more; search.only_mirrors = true) {
        more = upward_fetch(&upward, network);
        team_run_stripes(team, search_stripe, &search);
    }
    upward_free(&upward);
}

/* In the order of the slots, a rank finds each triangle that has two of its vertices: a mirror is below them,
 * and has them in its row. */
void triangles_find(const struct graph *graph, const struct view *view, struct team *team,
                    struct network *network, struct triangle_reader reader) {
    marked_finder *finders[MOST_MARKED_FINDERS];
    marked_finders(finders);
    struct search search = {graph,
                            view->ways[BSP_OUT],
                            .find_marked = finders[0],
                            few_finder_here(),
                            rows_are_scattered(graph, &view->ways[BSP_OUT]),
                            reader,
                            NEW_ZEROED(struct thread_search, (size_t)team_size(team))};
    if (ranks_reduce(graph->ranks, REDUCE_MIN,
                     !graph->lacks_mirror_rows && slots_are_a_fair_order(graph, &search.rows))) {
        team_run_stripes(team, search_stripe, &search);
        if (graph->ranks->size > 2)
            search_by_degree(search, true, team, network);
    } else {
        search_by_degree(search, false, team, network);
    }
    for (struct thread_search *own = search.threads; own < search.threads + team_size(team); own++) {
        memory_free(own->marks);
        buffer_free(&own->commons);
        buffer_free(&own->edges);
        buffer_free(&own->weights);
    }
    memory_free(search.threads);
}
