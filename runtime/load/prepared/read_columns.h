/* The columns of a .bspg file. Private to this folder. */
#ifndef LOAD_PREPARED_READ_COLUMNS_H
#define LOAD_PREPARED_READ_COLUMNS_H

#include "load/prepared/file.h"

/* Adds them to both tables, by name. Not collective. */
void prepared_name_columns(struct prepared_file *file, struct columns *tables);

/* Collective, on all OpenMP threads, once the load has its graph: reads those of them that are wanted. */
bool prepared_read_columns(struct prepared_file *file, struct load *load, struct fault *fault);

#endif
