/* Adjacency lists: on each line, a vertex and then its out-neighbours. */
#ifndef READ_FORMATS_ADJACENCY_H
#define READ_FORMATS_ADJACENCY_H

#include "read/formats/reading.h"

bool adjacency_begin(struct reading *reading, struct fault *fault);

#endif
