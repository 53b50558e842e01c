/* What parts a table's columns. Private to this folder. */
#ifndef READ_TABLE_SEPARATOR_H
#define READ_TABLE_SEPARATOR_H

#include "read/table/evidence.h"

/* Splits `rows` rows into the sample at the separator that the job or the file states; or else at
 * `preferred`, unless that is NULL or splits no row; or else at the one that fits them best. */
void separator_choose(struct evidence *e, const struct syntax *preferred, int rows);

/* Warns if the names would as well be split at another. */
void separator_doubt(struct evidence *e);

#endif
