#include "steps/contract.h"

#include "base/memory.h"
#include "columns/find.h"
#include "graph/shrink/by_label.h"
#include "steps/keep.h"

#include <inttypes.h>

/* Collective. */
static struct names *names_of_truth(const struct ranks *ranks) {
    static const size_t offsets[] = {0, sizeof "false" - 1, sizeof "falsetrue" - 1};
    return names_hold((struct texts){ranks->rank ? 0 : 2,
                                     memory_copy(offsets, LENGTH_OF(offsets), sizeof *offsets),
                                     memory_format("falsetrue")},
                      ranks);
}

bool contract_check(const struct step *step, const char *file, struct columns *columns, struct columns *after,
                    const struct ranks *ranks, struct fault *fault) {
    const struct column *by = columns_find(columns, step->column, file, fault);
    if (!by || (by->kind == CELL_REAL && !columns_refuse_kind(columns, by, ~(1U << CELL_REAL),
                                                              "values that can be ids", file, ranks, fault)))
        return false;
    struct column *id = columns_add(after, "id", FROM_IDS, 0),
                  *size = columns_add(after, "size", FROM_STEP, step->number);
    if (by->kind)
        column_show_ids(id, by->names);
    if (by->kind == CELL_TRUTH)
        id->names = names_of_truth(ranks);
    size->kind = CELL_INTEGER;
    size->complete = true;
    return true;
}

/* The ids of vertices may stay where they are, and so keep near their neighbours, unless they are parted by
 * ranges: the least id of each group would then crowd the first rank. */
static const struct partition *partition_for(const struct chain *chain, const struct column *by) {
    const struct partition *present = chain->load->graph.partition;
    return by->kind == CELL_VERTEX && present->method != PARTITIONER_RANGE ? present : &chain->hashed;
}

/* Collective, for memory_free: for each slot. */
static int64_t *labels_of(const struct load *load, const struct column *by) {
    const struct graph *graph = &load->graph;
    int64_t *labels = NEW(int64_t, graph->slots);
    for (slot_t slot = 0; slot < graph->owned; slot++)
        labels[slot] = cell_integer(column_cell(by, graph->ids, slot));
    struct transfer transfer;
    transfer_init(&transfer, graph->ranks);
    graph_share(graph, &transfer, labels);
    transfer_free(&transfer);
    return labels;
}

/* Collective. */
static void contract(const struct chain *chain, const struct column *by, struct load *next) {
    const struct graph *graph = &chain->load->graph;
    int64_t *labels = labels_of(chain->load, by);
    struct grouping grouping = grouping_of(labels, graph->owned);
    int64_t *sizes = graph_contract(
        &next->graph, &(struct labelled_graph){graph, &graph->out, graph->directed ? &graph->in : NULL,
                                               &grouping, partition_for(chain, by)});
    grouping_free(&grouping);
    cell_t *cells = columns_named(&next->columns[OF_VERTICES], "size")->cells = (cell_t *)sizes;
    for (slot_t slot = 0; slot < next->graph.owned; slot++)
        cells[slot] = integer_cell(sizes[slot]);
    next->names = names_share(columns_named(&next->columns[OF_VERTICES], "id")->names);
    next->facts.flaws[FLAW_VALUE] = (struct fault){0};
    chain_carry_edge_columns(chain, next, labels);
    memory_free(labels);
}

bool contract_run(const struct step *step, const char *file, struct chain *chain, struct console *console,
                  struct fault *fault) {
    const struct column *by = columns_find(&chain->load->columns[OF_VERTICES], step->column, file, fault);
    bool by_is_unbounded = by && by->has_infinity;
    int64_t lacking = by ? keep_those_with_values(chain, by, file, fault) : 0;
    if (fault->status)
        return false;
    if (lacking)
        console_warn(console,
                     "%s: step %zu (contract): %" PRId64
                     " of the vertices have no value in \"%s\"%s, and are left out with their edges",
                     file, step->number, lacking, step->column, by_is_unbounded ? ", or inf" : "");
    struct columns *columns = &chain->load->columns[OF_VERTICES];
    struct load *next = chain_next_load(chain);
    if (!contract_check(step, file, columns, &next->columns[OF_VERTICES], chain->load->graph.ranks, fault)) {
        memory_free(next);
        return false;
    }
    bool was_sound = load_has_sound_weights(chain->load, &(struct fault){0});
    contract(chain, columns_find(columns, step->column, file, fault), next);
    chain_replace(chain, next);
    return !was_sound || load_has_sound_weights(next, &(struct fault){0}) ||
           fault_set(fault, STATUS_BAD_INPUT,
                     "%s: the weights between two groups sum to more than a double holds", file);
}
