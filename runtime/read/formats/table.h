/* Edge lists and lists of vertices: SNAP, KONECT, Graphalytics, TSV and CSV. */
#ifndef READ_FORMATS_TABLE_H
#define READ_FORMATS_TABLE_H

#include "read/formats/reading.h"

bool table_begin(struct reading *reading, struct fault *fault);

/* Makes the reading one of `id [value]` rows, in the notation of its `first`. */
void table_begin_vertices(struct reading *reading);

#endif
