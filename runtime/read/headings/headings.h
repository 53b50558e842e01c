/* What a single column's name says, and how a job's name finds its column. */
#ifndef READ_HEADINGS_HEADINGS_H
#define READ_HEADINGS_HEADINGS_H

#include "read/text/fields.h"

/* How well a name suits a role, from worst to best. */
enum fitness { FIT_NONE, FIT_LOOSE, FIT_NEAR, FIT_USUAL, FIT_OWN };

/* `from` is usual for the source, and `from_id` near. `weight` is the weight's own name, `cost` usual,
 * `cost:int` near, and `dist` or `edge_cost` loose. */
enum fitness heading_fitness(struct field heading, enum column_role role);

/* How many of the three roles have a column with a usual name in this row; and whether both ends do. */
int headings_count_usual(const struct row *row, bool *both_ends);

/* A data frame's own column of row numbers. */
bool heading_is_index(struct field heading);

/* A name for the number or the key of a row, such as `id` or `edge_id`. */
bool heading_is_row_key(struct field heading);

/* A name for something about an edge that is no vertex: a time, a place, a kind or an amount. */
bool heading_is_attribute(struct field heading);

/* A name for a number that measures nothing, such as a year, an id or a kind. */
bool heading_is_no_measure(struct field heading);

/* Words for vertices, such as `node` and `person`. */
extern const char vertex_nouns[];

enum likeness { UNLIKE, SAME_WORDS, SAME_LETTERS, SAME };

/* How nearly a job's name is that heading. */
enum likeness heading_likeness(const char *heading, const char *name);

enum { HEADING_ABSENT = -1, HEADING_UNCLEAR = -2 };

/* The column with a name: spelled so, or else in another letter case, or else with the same words. */
int headings_find(const struct row *row, const char *name);

/* Appends a heading as UTF-8 without escapes, and a NUL. */
void heading_print(struct buffer *text, struct field heading);

#endif
