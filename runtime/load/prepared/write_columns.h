/* The sections of a .bspg file that hold its columns. Private to this folder. */
#ifndef LOAD_PREPARED_WRITE_COLUMNS_H
#define LOAD_PREPARED_WRITE_COLUMNS_H

#include "load/load.h"

struct column_sections {
    struct buffer facts, words; /* of the head */
    struct buffer cells[TABLE_KINDS], text_starts, text_offsets, text_bytes;
};

/* Collective, for a load in which every column of a table has its cells. One that only repeats the weights
 * is stored as a name for those. */
struct column_sections column_sections_of(const struct load *load);

/* These add to a buffer of struct section. */
void column_sections_add_to_head(const struct column_sections *columns, struct buffer *sections);
void column_sections_add_to_shard(const struct column_sections *columns, struct buffer *sections);

void column_sections_free(struct column_sections *columns);

#endif
