/* Edge lists and lists of vertices: SNAP, KONECT, Graphalytics, TSV, CSV and Parquet. */
#ifndef READ_FORMATS_TABLE_H
#define READ_FORMATS_TABLE_H

#include "read/formats/reading.h"

bool table_begin(struct reading *reading, struct fault *fault);

/* For a table of vertices, whose ids are of the kind that its `edges` have. */
bool table_begin_vertices(struct reading *reading, struct fault *fault);

#endif
