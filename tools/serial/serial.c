#include "serial/serial.h"

#include "base/clock.h"
#include "base/fatal.h"
#include "base/memory.h"

static const struct {
    const char *name;
    void (*run)(const struct serial *s);
} baselines[] = {{"bfs", serial_bfs},       {"clustering", serial_clustering},
                 {"ldd", serial_ldd},       {"pagerank", serial_pagerank},
                 {"search", serial_search}, {"triangles", serial_triangles}};

void serial_list(struct buffer *text) {
    for (size_t i = 0; i < LENGTH_OF(baselines); i++)
        buffer_print(text, "%s\n", baselines[i].name);
}

const bsp_param *serial_param(const struct serial *s, const char *name) {
    for (int i = 0; i < BSP_MAX_DECLARED && s->program->params[i].name; i++)
        if (strcmp(s->program->params[i].name, name) == 0)
            return &s->program->params[i];
    fatal("the program has no parameter `%s`, so it is not the one that this baseline stands for", name);
}

void serial_column(const struct serial *s, const char *name, void *values) {
    const struct rows *rows = &s->outcome->rows;
    for (const bsp_column *column = s->program->columns;
         column < s->program->columns + BSP_MAX_DECLARED && column->name; column++)
        for (size_t row = 0, count = strcmp(column->name, name) == 0 ? rows->count : 0; row < count; row++)
            memcpy((char *)rows->data + row * rows->stride + column->offset, (bsp_number *)values + row,
                   sizeof(bsp_number));
    memory_free(values);
}

bsp_number *serial_result(const struct serial *s, const char *name) {
    for (int i = 0; i < BSP_MAX_DECLARED; i++)
        if (s->program->aggregators[i].result && strcmp(s->program->aggregators[i].result, name) == 0)
            return &s->outcome->totals[i];
    fatal("the program has no result `%s`, so it is not the one that this baseline stands for", name);
}

struct arcs serial_simple_graph(const struct graph *graph) {
    const struct arcs *out = &graph->out, *in = &graph->in;
    size_t most = (size_t)out->offsets[graph->owned] * (graph->directed ? 2 : 1);
    struct arcs simple = {NEW_ZEROED(int64_t, (size_t)graph->owned + 1), NEW(slot_t, most),
                          graph->directed ? NEW(double, most) : NULL, NULL, NULL};
    int64_t count = 0;
    for (slot_t v = 0; v < graph->owned; simple.offsets[++v] = count) {
        int64_t i = out->offsets[v], j = graph->directed ? in->offsets[v] : in->offsets[v + 1];
        for (slot_t last = ID_ABSENT; i < out->offsets[v + 1] || j < in->offsets[v + 1];) {
            slot_t ahead = i < out->offsets[v + 1] ? out->targets[i] : ID_ABSENT,
                   behind = j < in->offsets[v + 1] ? in->targets[j] : ID_ABSENT;
            slot_t next = LESSER(ahead, behind);
            i += ahead == next;
            j += behind == next;
            if (next == v || next == last)
                continue;
            if (simple.weights)
                simple.weights[count] = ahead == behind ? 2 : 1;
            simple.targets[count++] = last = next;
        }
    }
    return simple;
}

bool serial_run(struct outcome *outcome, const struct engine_options *options, const struct load *load,
                const struct ranks *ranks, struct console *console, struct fault *fault) {
    (void)ranks;
    (void)console;
    const struct graph *graph = &load->graph;
    size_t chosen = 0, stride = options->program.state_size;
    while (chosen < LENGTH_OF(baselines) && strcmp(baselines[chosen].name, options->program.name) != 0)
        chosen++;
    if (chosen == LENGTH_OF(baselines))
        return fault_set(fault, STATUS_BAD_INPUT,
                         "program: there is no baseline for %s; bspserial --list names those that have one",
                         options->program.name);

    double began = clock_now();
    *outcome = (struct outcome){.rows = {graph->owned, stride, memory_zeroed(graph->owned, stride)},
                                .resumed_from = -1};
    baselines[chosen].run(&(struct serial){graph, options->program.declared, outcome});
    outcome->compute_seconds = clock_now() - began;
    outcome->ranks = memory_copy(
        &(struct rank_record){graph->owned, graph->out.offsets[graph->owned], 0, outcome->compute_seconds, 0},
        1, sizeof *outcome->ranks);
    return true;
}
