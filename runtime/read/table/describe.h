/* How a table was read, for people. */
#ifndef READ_TABLE_DESCRIBE_H
#define READ_TABLE_DESCRIBE_H

#include "read/table/evidence.h"

/* Adds a line for each column to the findings: its name, its type, its role, and what that rests on. */
void describe_columns(struct evidence *e, const char *title);

/* Each appends some clauses, which start with a semicolon. */
void describe_edges(struct buffer *text, const struct dialect *dialect);
void describe_lists(struct buffer *text, const struct dialect *dialect);

#endif
