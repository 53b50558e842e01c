/* A table as numpy's arrays, for the Python package. docs/architecture.md has the layout. */
#ifndef OUTPUT_TABLE_FRAME_H
#define OUTPUT_TABLE_FRAME_H

#include "output/table.h"

/* This rank's rows, after the line that describes the columns if that is wanted. */
void table_emit_frame(const struct table *table, bool with_head, table_sink *sink, void *context);

/* What follows the rows of all ranks. */
void table_emit_frame_end(const struct buffer *report, table_sink *sink, void *context);

#endif
