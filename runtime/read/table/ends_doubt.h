/* Whether the values speak against the columns that were taken as the ends. Private to this folder. */
#ifndef READ_TABLE_ENDS_DOUBT_H
#define READ_TABLE_ENDS_DOUBT_H

#include "read/table/evidence.h"

/* Warns if they do. */
void ends_doubt(struct evidence *e);

/* Warns that another two columns could be the ends. */
void ends_doubt_pair(struct evidence *e, const int taken[2], const int other[2]);

#endif
