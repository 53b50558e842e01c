/* The columns that a job names. Finding one marks it as wanted. Each `place` starts the text of a fault, as
 * "job.json: output.sort" does. */
#ifndef COLUMNS_FIND_H
#define COLUMNS_FIND_H

#include "dataset/columns.h"

/* Spelled so, or else in another letter case, or else with the same words. NULL after a fault, which a flaw
 * is too. */
struct column *columns_find(struct columns *columns, const char *name, const char *place,
                            struct fault *fault);

/* Appends a struct column * for that name; or for each that fits it as a pattern with `*`, in order; or for
 * each item of the vector that has it. */
bool columns_find_several(struct columns *columns, const char *name, const char *place, struct buffer *found,
                          struct fault *fault);

/* The fault for a column of the wrong kind, where one with a bit in `kinds` was `expected`. Collective if it
 * has texts. Returns false. */
bool columns_refuse_kind(const struct columns *columns, const struct column *column, unsigned kinds,
                         const char *expected, const char *place, const struct ranks *ranks,
                         struct fault *fault);

/* Appends their names, with commas. */
void columns_list(const struct columns *columns, struct buffer *text);

#endif
