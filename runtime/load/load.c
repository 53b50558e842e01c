#include "load/load.h"

#include "read/text/numerals.h"

#include <inttypes.h>
#include <stdio.h>

static bool pass_on(const struct fault *flaw, struct fault *fault) {
    fault_merge(fault, flaw);
    return !flaw->status;
}

bool load_has_sound_weights(const struct load *load, struct fault *fault) {
    const struct weight_range *weights = &load->graph.weights;
    return pass_on(&load->facts.flaws[FLAW_WEIGHT], fault) &&
           ((isfinite(weights->least) && isfinite(weights->greatest)) ||
            fault_set(fault, STATUS_BAD_INPUT,
                      "dataset: the weights of a repeated edge sum to more than a double holds"));
}

bool load_suits(const struct load *load, const struct program *program, struct fault *fault) {
    const struct graph *graph = &load->graph;
    const struct fault *flaws = load->facts.flaws;
    unsigned view = program->declared->view;
    const char *name = program->name;
    if ((view_is_weighted(view) && !load_has_sound_weights(load, fault)) ||
        (view & BSP_VALUES && !pass_on(&flaws[FLAW_VALUE], fault)))
        return false;
    if (view & BSP_NONNEGATIVE && graph->weights.least < 0)
        return fault_set(
            fault, STATUS_BAD_INPUT, "%.1500s; %s needs weights of 0 or more",
            flaws[FLAW_NEGATIVE].status ? flaws[FLAW_NEGATIVE].text : "dataset: a weight is negative", name);
    if (view & BSP_VALUES && !graph->values)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "dataset: %s needs the vertices' values, and there are none; name a file of `id "
                         "value` lines in \"vertices\"",
                         name);
    return true;
}

bool load_find_vertex(const struct load *load, const char *text, int64_t *id) {
    bool known = load->names ? (*id = names_find(load->names, load->graph.ranks, text)) >= 0
                             : field_to_integer((struct field){text, strlen(text), false}, id);
    return known &&
           ranks_reduce(load->graph.ranks, REDUCE_MAX, graph_own_slot(&load->graph, *id) != ID_ABSENT);
}

bool load_spells_otherwise(const struct load *load, int64_t number) {
    if (!load->names)
        return false;
    const struct texts *held = &load->names->held;
    size_t plain_length = (size_t)snprintf(NULL, 0, "%" PRId64, number);
    bool found = false;
    for (size_t i = 0; i < held->count && !found; i++) {
        struct field name = {held->bytes + held->offsets[i], held->offsets[i + 1] - held->offsets[i]};
        int64_t value;
        found = field_to_integer(name, &value) && value == number &&
                (name.length != plain_length || memchr(name.at, 'e', name.length) ||
                 memchr(name.at, 'E', name.length));
    }
    return ranks_reduce(load->graph.ranks, REDUCE_MAX, found);
}

void load_drop_graph(struct load *load) {
    struct graph_counts counts = load->graph.counts;
    graph_free(&load->graph);
    load->graph.counts = counts;
    names_free(load->names);
    load->names = NULL;
    columns_free(&load->columns[OF_VERTICES]);
    columns_free(&load->columns[OF_EDGES]);
}

void load_free(struct load *load) {
    load_drop_graph(load);
    partition_free(&load->partition);
    *load = (struct load){0};
}
