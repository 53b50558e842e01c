/* The keys that say how a table is written, which the edges and the vertices each have. */
#ifndef JOB_TABLE_KEYS_H
#define JOB_TABLE_KEYS_H

#include "job/dataset_spec.h"
#include "job/keys.h"

/* All but the columns. */
void table_spec_parse(struct table_spec *table, struct keys *keys);

void table_spec_parse_column(struct table_spec *table, enum column_role role, struct keys *keys,
                             const char *key);

/* Where a table does not say, it takes the other's encoding, comments, missing texts and decimal mark. */
void table_spec_inherit(struct table_spec *table, const struct table_spec *other);

/* Appends a text that differs for tables that differ. */
void table_spec_print(const struct table_spec *table, struct buffer *text);
void table_spec_free(struct table_spec *table);

#endif
