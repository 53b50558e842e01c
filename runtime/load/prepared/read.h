/* Loads a .bspg file, of which each rank reads only its share. */
#ifndef LOAD_PREPARED_READ_H
#define LOAD_PREPARED_READ_H

#include "base/console.h"
#include "load/load.h"

/* Whether the dataset is one file that starts as a .bspg file does, or says that it is one. */
bool prepared_is_meant(const struct dataset_spec *spec);

/* Collective: adds the names of its columns to both tables. */
bool prepared_read_headers(struct columns *columns, struct dataset_spec *spec, const struct ranks *ranks,
                           struct fault *fault);

/* Collective, on all OpenMP threads, for a load that has only its `hub_groups` and its columns. */
bool prepared_read(struct load *load, const struct load_request *request, const struct ranks *ranks,
                   struct console *console, struct fault *fault);

#endif
