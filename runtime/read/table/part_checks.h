/* Holds a Parquet file's columns to their types, and warns of what only such a file can have. Private to this
 * folder. */
#ifndef READ_TABLE_PART_CHECKS_H
#define READ_TABLE_PART_CHECKS_H

#include "read/table/evidence.h"

/* A weight or a value of the wrong type loses its role, and matters only to a program that uses it. */
bool part_check_roles(struct evidence *e, struct fault *fault);

/* Also makes the test's value one of the column's type: a date becomes seconds, and 0.1 a float's 0.1. `key`
 * is the job's. */
bool part_check_test(struct evidence *e, struct test *test, const char *key, struct fault *fault);

/* Whether that field can give a column that the first file has named. */
bool part_check_column(const struct evidence *e, const struct column *column, int field, struct fault *fault);

/* For a table's first file, once its columns have their roles. */
void part_doubt(struct evidence *e);

#endif
