/* Conditions on a column of the vertices. */
#ifndef COLUMNS_MATCH_H
#define COLUMNS_MATCH_H

#include "graph/graph.h"
#include "job/condition.h"

/* The condition's column, if it is there and the value suits its kind, as far as that is known. NULL after a
 * fault. Collective, once the column has been read. */
const struct column *condition_find_column(const struct condition *condition, struct columns *columns,
                                           const char *place, const struct ranks *ranks, struct fault *fault);

/* Collective, for that column: clears the flag of each own vertex that fails the condition. */
void condition_apply(const struct condition *condition, const struct column *column,
                     const struct graph *graph, uint8_t *flags);

/* Collective: appends what the flagged vertices hold in a column, as "its values run from 1 to 4". */
void column_describe_values(const struct column *column, const struct graph *graph, const uint8_t *flags,
                            struct buffer *text);

#endif
