/* Where a table's data start, and what names its columns. Private to this folder. */
#ifndef READ_TABLE_TOP_H
#define READ_TABLE_TOP_H

#include "read/table/evidence.h"

/* Sets `first` and `header`, and the dialect's body. The sample must have a row. */
bool top_of_edges(struct evidence *e, struct fault *fault);

/* The same for a later part file. Returns whether it has names of its own for its columns. */
bool top_of_later_file(struct evidence *e);

/* The same where the header is known to be that row of the sample, or -1 for none. */
void top_settle(struct evidence *e, int header, int first);

/* A later part file may well start with a name like #tag. That is a comment only if the first file starts
 * with comments too, or a blank follows the mark. */
const char *top_of_later_names(const struct input *input, const struct dialect *first);

/* Whether the first row is the job's `column_names`. */
bool top_repeats_job(const struct evidence *e);

#endif
