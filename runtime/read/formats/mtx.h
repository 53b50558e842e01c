/* Matrix Market's coordinate format: entry (i, j) is an edge from i to j. */
#ifndef READ_FORMATS_MTX_H
#define READ_FORMATS_MTX_H

#include "read/formats/reading.h"

bool mtx_begin(struct reading *reading, struct fault *fault);

#endif
