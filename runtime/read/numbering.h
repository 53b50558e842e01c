/* Gives the names that all ranks' threads have met their ids. */
#ifndef READ_NUMBERING_H
#define READ_NUMBERING_H

#include "dataset/names.h"
#include "read/text/name_table.h"

/* Collective. For each of the tables, `ids` gets an array for memory_free, with the id of each of its
 * numbers. */
struct names *names_number(const struct name_table *const *tables, int count, const struct ranks *ranks,
                           int64_t **ids);

#endif
