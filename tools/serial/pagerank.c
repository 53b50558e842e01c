/* PageRank by power iteration, in which each vertex adds its share to its targets. */
#include "base/memory.h"
#include "serial/serial.h"

/* Returns the rank of the sinks. */
static double spread(const struct arcs *out, slot_t count, const double *ranks, double *next) {
    double sunk = 0;
    memset(next, 0, count * sizeof *next);
    for (slot_t v = 0; v < count; v++) {
        double total = out->weights ? 0 : (double)arcs_degree(out, v);
        for (int64_t arc = out->offsets[v]; out->weights && arc < out->offsets[v + 1]; arc++)
            total += out->weights[arc];
        if (total == 0) {
            sunk += ranks[v];
            continue;
        }
        double share = ranks[v] / total;
        for (int64_t arc = out->offsets[v]; arc < out->offsets[v + 1]; arc++)
            next[out->targets[arc]] += share * arcs_weight(out, arc);
    }
    return sunk;
}

void serial_pagerank(const struct serial *s) {
    slot_t count = s->graph->owned;
    struct arcs out = s->graph->out;
    out.weights = PARAM(s, bool, "weighted") ? out.weights : NULL;
    bsp_ids sources = PARAM(s, bsp_ids, "sources");
    int64_t most = *serial_param(s, "iterations")->given ? PARAM(s, int64_t, "iterations") : INT64_MAX,
            done = 0;
    double damping = PARAM(s, double, "damping"),
           tolerance = *serial_param(s, "tolerance")->given ? PARAM(s, double, "tolerance") : 0;
    double *ranks = NEW(double, count), *next = NEW(double, count);
    for (slot_t v = 0; v < count; v++)
        ranks[v] = 1.0 / count;
    for (double change = INFINITY; done < most && change >= tolerance; done++) {
        double jump = (1 - damping + damping * spread(&out, count, ranks, next)) /
                      (double)(sources.count ? sources.count : count);
        change = 0;
        for (slot_t v = 0; v < count; v++) {
            next[v] =
                damping * next[v] + (!sources.count || bsp_contains(sources, s->graph->ids[v]) ? jump : 0);
            change += fabs(next[v] - ranks[v]);
        }
        change = fmin(change, 2 * pow(damping, (double)done)); /* any more is rounding */
        SWAP(ranks, next);
    }
    serial_result(s, "iterations")->integer = done;
    serial_column(s, "rank", ranks);
    memory_free(next);
}
