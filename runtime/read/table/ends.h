/* Which columns are the source and the target. Private to this folder. */
#ifndef READ_TABLE_ENDS_H
#define READ_TABLE_ENDS_H

#include "read/table/evidence.h"

/* Finds columns for the ends that have none yet: by usual names, by a pair of names, or by their places. */
bool ends_assign(struct evidence *e, struct fault *fault);

#endif
