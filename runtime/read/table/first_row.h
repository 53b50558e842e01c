/* Whether a first row without usual names is a header or an edge. Private to this folder. */
#ifndef READ_TABLE_FIRST_ROW_H
#define READ_TABLE_FIRST_ROW_H

#include "read/table/evidence.h"

#define SAY_WHICH "set the dataset's \"header\" to true or false"

bool row_has_number(const struct row *row);

/* pandas calls columns without names 0, 1, 2. */
bool row_numbers_its_columns(const struct row *row);

/* Any other row of digits alone. */
bool row_is_counts(const struct row *row);

/* Between names, the first row is a header if it has a pair of names that the other rows know nothing of. */
bool first_row_is_pair(struct evidence *e);

/* Once the ends are known: warns of a first row that may be no edge, or has it watched. */
void first_row_doubt(struct evidence *e);

#endif
