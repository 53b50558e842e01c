/* The one place that decides how a table is read. Names may change the reading from the plain one, which is
 * the first two columns and no header. Values alone only bring a warning, which names the key that settles
 * the matter. */
#ifndef READ_TABLE_JUDGE_H
#define READ_TABLE_JUDGE_H

#include "read/table/evidence.h"

bool judge_edges(struct dialect *dialect, const struct question *question, struct fault *fault);

/* Gephi's word for an edge's direction. */
enum choice direction_of(struct field cell);

#endif
