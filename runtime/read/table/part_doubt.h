/* Warns of what only a Parquet file can have. Private to this folder. */
#ifndef READ_TABLE_PART_DOUBT_H
#define READ_TABLE_PART_DOUBT_H

#include "read/table/evidence.h"

/* For a table's first file, once its columns have their roles. */
void part_doubt(struct evidence *e);

#endif
