/* Files that split like a table of edges, and are something else. Private to this folder. */
#ifndef READ_TABLE_SHAPES_H
#define READ_TABLE_SHAPES_H

#include "read/table/evidence.h"

/* Refuses what is surely misread: a matrix with its labels, or rows in brackets. It needs only the sample. */
bool shapes_refuse(struct evidence *e, struct fault *fault);

/* Warns of what may be: a matrix of numbers, or lists of neighbours. */
void shapes_doubt(struct evidence *e);

/* Warns if the comments above the rows could be rows. */
void shapes_doubt_comments(struct evidence *e);

#endif
