/* The steps in giving a table's columns their roles that need no weighing. Private to this folder. */
#ifndef READ_TABLE_ROLES_H
#define READ_TABLE_ROLES_H

#include "read/table/evidence.h"

/* Sets the dialect's widths, and finds the columns that stand before the table proper. */
bool roles_measure(struct evidence *e, struct fault *fault);

/* Gives the roles that the job states their columns. `keys` has each role's key in the job. */
bool roles_assign_stated(struct evidence *e, const struct column_spec columns[COLUMN_ROLES],
                         const char *const keys[COLUMN_ROLES], struct fault *fault);

/* In place of that, for a later part with a header: each role's column is the one that is named as in the
 * first. */
bool roles_follow_first(struct evidence *e, struct fault *fault);

/* Gives the other roles the columns that have usual names for them. */
bool roles_assign_usual(struct evidence *e, struct fault *fault);

/* Whether some role's column was found by a name. */
bool roles_rest_on_names(const struct evidence *e);

/* Holds the columns that have a role to their types, keeps their headings, and finds the notation of the
 * weights. */
bool roles_finish(struct evidence *e, struct fault *fault);

/* For a name that headings_find has not `found`. Returns false. */
bool roles_refuse_name(struct evidence *e, const char *key, const char *name, int found, struct fault *fault);

#endif
