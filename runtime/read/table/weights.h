/* Which column holds the weights, once the ends are known. Private to this folder. */
#ifndef READ_TABLE_WEIGHTS_H
#define READ_TABLE_WEIGHTS_H

#include "read/table/evidence.h"

/* For a table where neither the job nor a usual name has settled it. */
void weights_assign(struct evidence *e);

/* Warns of weights that seem to measure nothing, and of numbers that may have been meant as weights. */
void weights_doubt(struct evidence *e);

#endif
