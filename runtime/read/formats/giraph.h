/* Giraph's JSON lines, one for each vertex: [id, value, [[target, weight], ...]]. */
#ifndef READ_FORMATS_GIRAPH_H
#define READ_FORMATS_GIRAPH_H

#include "read/formats/reading.h"

bool giraph_begin(struct reading *reading, struct fault *fault);

#endif
