/* Finds the fields that the job's conditions and columns name. Private to this folder. */
#ifndef READ_TABLE_CHOOSE_FIELDS_H
#define READ_TABLE_CHOOSE_FIELDS_H

#include "read/table/evidence.h"

/* Once the header is settled. As soon as all the conditions' fields are known, the rows that fail them leave
 * the sample. */
bool choose_tested_fields(struct evidence *e, struct fault *fault);

/* Once each role has its column, since a condition may name a role: finishes those, and finds the fields of
 * the conditions and the wanted columns. A table's first file also shows which of them hold text. Where the
 * question's columns are still unread, it adds the table's to them instead. */
bool choose_other_fields(struct evidence *e, struct fault *fault);

#endif
