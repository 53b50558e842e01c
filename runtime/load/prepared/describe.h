/* What a .bspg file holds beside the graph. Private to this folder. */
#ifndef LOAD_PREPARED_DESCRIBE_H
#define LOAD_PREPARED_DESCRIBE_H

#include "load/prepared/file.h"

/* Collective: the load's facts, and this rank's run of the names. */
bool prepared_describe(struct prepared_file *file, struct load *load, struct fault *fault);

#endif
