/* How an adjacency list is read: what follows a line's vertex, and what parts its neighbours. */
#ifndef READ_TABLE_LISTS_H
#define READ_TABLE_LISTS_H

#include "read/table/evidence.h"

bool judge_lists(struct dialect *dialect, const struct question *question, struct fault *fault);

#endif
