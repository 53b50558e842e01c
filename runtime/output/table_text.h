/* A sorted table as text. */
#ifndef OUTPUT_TABLE_TEXT_H
#define OUTPUT_TABLE_TEXT_H

#include "output/table.h"

/* On all OpenMP threads. For spreadsheets there are commas, and no name that would run as a formula. */
void table_emit_text(const struct table *table, bool for_spreadsheets, bool with_header, table_sink *sink,
                     void *context);

#endif
