/* The baselines. They take the loaded graph, and their parameters and columns from the program of the same
 * name, and use nothing of the engine. */
#ifndef TOOLS_SERIAL_SERIAL_H
#define TOOLS_SERIAL_SERIAL_H

#include "engine/options.h"

/* An executor for run_jobs. */
bool serial_run(struct outcome *outcome, const struct engine_options *options, const struct load *load,
                const struct ranks *ranks, struct console *console, struct fault *fault);

/* A name on each line. */
void serial_list(struct buffer *text);

/* ---- For the baselines ---- */

struct serial {
    const struct graph *graph;
    const bsp_program *program;
    struct outcome *outcome;
};

const bsp_param *serial_param(const struct serial *s, const char *name);
#define PARAM(s, type, name) (*(const __typeof__(type) *)serial_param(s, name)->value)

/* Copies 8 bytes for each vertex into the column of that name, if the job has it, and frees them. */
void serial_column(const struct serial *s, const char *name, void *values);

bsp_number *serial_result(const struct serial *s, const char *name);

/* The graph without directions, loops or repeats, for arcs_free. A pair that is joined both ways weighs 2. */
struct arcs serial_simple_graph(const struct graph *graph);

void serial_bfs(const struct serial *s);
void serial_search(const struct serial *s);
void serial_pagerank(const struct serial *s);
void serial_triangles(const struct serial *s);
void serial_clustering(const struct serial *s);
void serial_ldd(const struct serial *s);

#endif
