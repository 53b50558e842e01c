#include "steps/keep.h"

#include "base/memory.h"
#include "columns/find.h"
#include "columns/match.h"
#include "graph/shrink/grouping.h"
#include "graph/shrink/subgraph.h"

#include <inttypes.h>

bool keep_check(const struct step *step, const char *file, struct columns *columns, const struct ranks *ranks,
                struct fault *fault) {
    for (size_t i = 0; i < step->conditions.count; i++)
        if (!condition_find_column(&step->conditions.items[i], columns, file, ranks, fault))
            return false;
    return !step->column || columns_find(columns, step->column, file, fault);
}

static uint8_t *flag_all(const struct graph *graph) {
    return memset(NEW(uint8_t, graph->owned), 1, graph->owned);
}

/* Collective. */
static int64_t count_flagged(const struct graph *graph, const uint8_t *flags) {
    int64_t count = 0;
    for (slot_t slot = 0; slot < graph->owned; slot++)
        count += flags[slot];
    return ranks_reduce(graph->ranks, REDUCE_SUM, count);
}

/* Collective. */
static void keep_flagged(struct chain *chain, const uint8_t *flags) {
    const struct load *load = chain->load;
    const struct graph *graph = &load->graph;
    if (count_flagged(graph, flags) == graph->counts.vertices)
        return;
    struct load *next = chain_next_load(chain);
    struct subgraph_map map = graph_keep(&next->graph, graph, flags);
    next->names = names_share(load->names);
    for (size_t place = 0; place < columns_count(&load->columns[OF_VERTICES]); place++) {
        const struct column *column = columns_at(&load->columns[OF_VERTICES], place);
        columns_add_like(&next->columns[OF_VERTICES], column)->cells =
            subgraph_vertex_items(map, &next->graph, column->cells);
    }
    for (size_t place = 0; place < columns_count(&load->columns[OF_EDGES]); place++) {
        const struct column *column = columns_at(&load->columns[OF_EDGES], place);
        struct column *copy = columns_add_like(&next->columns[OF_EDGES], column);
        copy->cells = subgraph_arc_items(map, &graph->out, &next->graph.out, column->cells);
        copy->in_cells = subgraph_arc_items(map, &graph->in, &next->graph.in, column->in_cells);
    }
    memory_free(map.new_slots);
    chain_replace(chain, next);
}

/* Collective. The Python package sends an object that is no number or text as a label, which starts with byte
 * 1 and says nothing of its value. */
static bool has_python_labels(const struct column *column, const struct job *job, const struct ranks *ranks) {
    return job->output.frame && column->names &&
           names_count_below(column->names, ranks, "\2") > names_count_below(column->names, ranks, "\1");
}

/* Collective. */
static bool meet_conditions(const struct conditions *conditions, const struct job *job, struct load *load,
                            uint8_t *flags, struct fault *fault) {
    const struct graph *graph = &load->graph;
    const char *file = job->file;
    for (const struct condition *c = conditions->items;
         c < conditions->items + conditions->count && !fault->status; c++) {
        const struct column *column =
            condition_find_column(c, &load->columns[OF_VERTICES], file, graph->ranks, fault);
        if (!column)
            break;
        if (has_python_labels(column, job, graph->ranks))
            return fault_set(fault, STATUS_BAD_INPUT,
                             "%s: \"%.200s\": a condition cannot take the values of \"%.200s\", which travel "
                             "as stand-in names; make them all plain texts, as with astype(str)",
                             file, c->text, column->name);
        uint8_t *before = memory_copy(flags, graph->owned, 1);
        condition_apply(c, column, graph, flags);
        if (!count_flagged(graph, flags)) {
            struct buffer values = {0};
            column_describe_values(column, graph, before, &values);
            int64_t tried = count_flagged(graph, before);
            fault_record(fault, STATUS_BAD_INPUT,
                         "%s: \"%.200s\" leaves none of the %" PRId64 " vertices%s; %s", file, c->text, tried,
                         c > conditions->items ? " that meet the conditions before it" : "", values.data);
            buffer_free(&values);
        }
        memory_free(before);
    }
    return !fault->status;
}

/* Collective. */
static bool flag_those_with_values(const struct graph *graph, const struct column *column, bool as_ids,
                                   uint8_t *flags, const char *file, struct fault *fault) {
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        cell_t cell = column_cell(column, graph->ids, slot);
        flags[slot] = column_has_value(column, cell) && !(as_ids && isinf(column_real(column, cell)));
    }
    return count_flagged(graph, flags) || fault_set(fault, STATUS_BAD_INPUT,
                                                    "%s: it would leave nothing, since none of the %" PRId64
                                                    " vertices has a value in \"%.200s\"",
                                                    file, graph->counts.vertices, column->name);
}

/* Collective: of equals, the least. */
static int64_t find_commonest(const int64_t *labels, size_t count, const struct chain *chain) {
    const struct ranks *ranks = chain->load->graph.ranks;
    struct grouping grouping = grouping_of(labels, count);
    struct buffer counts = grouping_count(&grouping, count, &chain->hashed, ranks);
    struct label_count best = {INT64_MAX, 0};
    for (size_t i = 0; i < BUFFER_COUNT(&counts, struct label_count); i++) {
        struct label_count one = BUFFER_ITEMS(&counts, struct label_count)[i];
        best = one.count > best.count || (one.count == best.count && one.label < best.label) ? one : best;
    }
    buffer_free(&counts);
    grouping_free(&grouping);
    bool has_most = best.count == ranks_reduce(ranks, REDUCE_MAX, best.count);
    return ranks_reduce(ranks, REDUCE_MIN, has_most ? best.label : INT64_MAX);
}

/* Collective. */
static bool flag_largest(const struct step *step, const char *file, const struct chain *chain, uint8_t *flags,
                         struct fault *fault) {
    const struct graph *graph = &chain->load->graph;
    const struct column *column = columns_find(&chain->load->columns[OF_VERTICES], step->column, file, fault);
    if (!column || !flag_those_with_values(graph, column, false, flags, file, fault))
        return false;
    int64_t *labels = NEW(int64_t, graph->owned);
    size_t count = 0;
    for (slot_t slot = 0; slot < graph->owned; slot++)
        if (flags[slot])
            labels[count++] = cell_integer(column_canonical(column, column_cell(column, graph->ids, slot)));
    int64_t commonest = find_commonest(labels, count, chain);
    for (slot_t slot = 0, next = 0; slot < graph->owned; slot++)
        flags[slot] = flags[slot] && labels[next++] == commonest;
    memory_free(labels);
    return true;
}

bool keep_run(const struct step *step, const struct job *job, struct chain *chain, struct fault *fault) {
    uint8_t *flags = flag_all(&chain->load->graph);
    bool good = step->column ? flag_largest(step, job->file, chain, flags, fault)
                             : meet_conditions(&step->conditions, job, chain->load, flags, fault);
    if (good)
        keep_flagged(chain, flags);
    memory_free(flags);
    return good;
}

int64_t keep_those_with_values(struct chain *chain, const struct column *column, const char *file,
                               struct fault *fault) {
    int64_t before = chain->load->graph.counts.vertices;
    uint8_t *flags = flag_all(&chain->load->graph);
    if (flag_those_with_values(&chain->load->graph, column, true, flags, file, fault))
        keep_flagged(chain, flags);
    memory_free(flags);
    return before - chain->load->graph.counts.vertices;
}
