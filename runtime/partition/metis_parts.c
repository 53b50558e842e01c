#include "partition/metis_parts.h"

#include "base/memory.h"

#include <fcntl.h>
#include <metis.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

struct call {
    idx_t vertices, parts, cut;
    idx_t *offsets, *targets, *vertex_weights, *edge_weights, *found;
};

/* While it runs, METIS catches SIGTERM and SIGABRT, which it raises itself to report a fault and a lack of
 * memory. It raises the first only for options that we do not give, so that one came from outside, and is
 * passed on to whoever had it before. */
static int call_with_signals_kept(struct call *c) {
    struct sigaction on_term, on_abort;
    sigaction(SIGTERM, NULL, &on_term);
    sigaction(SIGABRT, NULL, &on_abort);
    sigset_t mask;
    pthread_sigmask(SIG_SETMASK, NULL, &mask);
    int status = METIS_ERROR;
    for (int tries = 0; status == METIS_ERROR && tries < 2; tries++) {
        status = METIS_PartGraphKway(&c->vertices, &(idx_t){1}, c->offsets, c->targets, c->vertex_weights,
                                     NULL, c->edge_weights, &c->parts, NULL, NULL, NULL, &c->cut, c->found);
        sigaction(SIGTERM, &on_term, NULL);
        sigaction(SIGABRT, &on_abort, NULL);
        pthread_sigmask(SIG_SETMASK, &mask, NULL); /* it has left the handler by longjmp */
        if (status == METIS_ERROR)
            raise(SIGTERM);
    }
    return status;
}

/* METIS prints its complaints to standard output, which belongs to the summary. */
static int call_silently(struct call *c) {
    fflush(stdout);
    int kept = dup(STDOUT_FILENO), nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDOUT_FILENO);
    int status = call_with_signals_kept(c);
    fflush(stdout);
    dup2(kept, STDOUT_FILENO);
    close(kept);
    close(nowhere);
    return status;
}

double metis_parts(const struct adjacency *graph, int parts, uint32_t *part_of, struct fault *fault) {
    for (int32_t row = 0; row < graph->count; row++)
        part_of[row] = (uint32_t)(row % parts);
    if (graph->count <= parts)
        return graph->count > 0;
    size_t rows = (size_t)graph->count, arcs = (size_t)graph->offsets[rows];
    struct call call = {graph->count,
                        parts,
                        0,
                        adjacency_copy(graph->offsets, rows + 1, sizeof(idx_t)),
                        adjacency_copy(graph->targets, arcs, sizeof(idx_t)),
                        adjacency_copy(graph->vertex_weights, rows, sizeof(idx_t)),
                        adjacency_copy(graph->edge_weights, arcs, sizeof(idx_t)),
                        NEW_ZEROED(idx_t, rows)};
    int status = call_silently(&call);
    for (size_t row = 0; status == METIS_OK && row < rows; row++)
        part_of[row] = (uint32_t)call.found[row];
    memory_free(call.offsets);
    memory_free(call.targets);
    memory_free(call.vertex_weights);
    memory_free(call.edge_weights);
    memory_free(call.found);
    if (status != METIS_OK)
        fault_record(fault, STATUS_FAILED, "partitioner: METIS %s; \"range\" and \"hash\" need far less",
                     status == METIS_ERROR_MEMORY ? "ran out of memory" : "failed");
    double total = 0;
    for (size_t arc = 0; arc < arcs; arc++)
        total += graph->edge_weights ? graph->edge_weights[arc] : 1;
    return 2 * (double)call.cut / total;
}
