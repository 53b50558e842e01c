/* A sorted table as Parquet. */
#ifndef OUTPUT_TABLE_PARQUET_H
#define OUTPUT_TABLE_PARQUET_H

#include "output/table.h"

/* On all OpenMP threads: the row groups, after the file's head if they are its first. Appends what the footer
 * needs to `facts`. */
void table_emit_parquet(const struct table *table, bool with_head, struct buffer *facts, table_sink *sink,
                        void *context);

/* From the facts of all that the file has got, in order. */
void table_emit_footer(const struct table *table, const struct buffer *facts, table_sink *sink,
                       void *context);

#endif
