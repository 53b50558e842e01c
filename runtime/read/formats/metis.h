/* METIS's graph format: after the header, line i lists the neighbours of vertex i. */
#ifndef READ_FORMATS_METIS_H
#define READ_FORMATS_METIS_H

#include "read/formats/reading.h"

bool metis_begin(struct reading *reading, struct fault *fault);

#endif
