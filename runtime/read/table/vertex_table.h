/* How a table of vertices is read: its header, its id and its value. */
#ifndef READ_TABLE_VERTEX_TABLE_H
#define READ_TABLE_VERTEX_TABLE_H

#include "read/table/evidence.h"

/* The question's `first` is the dialect of the edges, whose kind of ids holds here too. */
bool judge_vertices(struct dialect *dialect, const struct question *question, struct fault *fault);

#endif
