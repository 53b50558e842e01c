/* From a job's dataset to this rank's part of the graph: read, partition, build. */
#ifndef RUN_LOADER_H
#define RUN_LOADER_H

#include "base/console.h"
#include "load/load.h"

/* What both tables have whatever the dataset, which is the vertices' `id`. The rest is unread. */
void load_expect_columns(struct columns *columns);

/* Collective: in place of that, all the columns, by the dataset's headers. Pipes are copied first. Free the
 * columns even if this fails. */
bool load_name_columns(struct columns *columns, struct dataset_spec *dataset, const struct ranks *ranks,
                       struct fault *fault);

/* Collective, on all OpenMP threads, for a load that is all zero but for its columns. Those that are wanted
 * get their cells. One load serves any number of programs. Free it even if it fails. */
bool load_graph(struct load *load, const struct load_request *request, const struct ranks *ranks,
                struct console *console, struct fault *fault);

/* The same from all zero, with every column of the dataset's tables; or with none and a warning, if only
 * those are at fault. */
bool load_graph_with_all_columns(struct load *load, const struct load_request *request,
                                 const struct ranks *ranks, struct console *console, struct fault *fault);

#endif
