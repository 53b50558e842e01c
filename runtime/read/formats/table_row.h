/* What one row of a table adds to the graph. Private to this folder. */
#ifndef READ_FORMATS_TABLE_ROW_H
#define READ_FORMATS_TABLE_ROW_H

#include "read/formats/reading.h"

/* Each returns false after an error, which the sink has. */
bool table_row_to_edge(const struct reading *reading, const struct row *row, struct sink *sink);
bool table_row_to_vertex(const struct reading *reading, const struct row *row, struct sink *sink);

#endif
