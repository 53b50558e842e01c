/* Finds the fields that the job's conditions and columns name. Private to this folder. */
#ifndef READ_TABLE_CHOOSE_FIELDS_H
#define READ_TABLE_CHOOSE_FIELDS_H

#include "read/table/evidence.h"

/* Once the header is settled, and again once the roles are, since a condition may name one of those. As soon
 * as all the conditions' fields are known, the rows that fail them leave the sample. */
bool choose_tested_fields(struct evidence *e, bool roles_known, struct fault *fault);

/* After that: the fields of the wanted columns. A dataset's first table also shows which of them hold text.
 * Where the question's columns are still unread, it adds the table's to them instead. */
bool choose_wanted_fields(struct evidence *e, struct fault *fault);

#endif
