/* What a part's types make of its columns, and of the conditions on them. */
#ifndef READ_COLUMNAR_TYPES_H
#define READ_COLUMNAR_TYPES_H

#include "read/cells/picks.h"
#include "read/columnar/part.h"

/* For messages that go on from the column's name. */
#define UNUSABLE_TYPE "its type is %s; expected numbers, text, truth values or times"

/* Adds a column of that name, with a flaw if it cannot be read. A list of numbers gives NAME_0, NAME_1 and so
 * on, as many as the first one has. */
void types_add_column(struct columns *columns, const char *name, const struct part *part, int column);

#endif
