/* Which columns of a table are the source, the target and the weight. */
#ifndef READ_FORMATS_HEADINGS_H
#define READ_FORMATS_HEADINGS_H

#include "read/formats/dialect.h"
#include "read/formats/sample.h"

/* How many of the three roles have a column with a usual name in this row; and whether both ends do. */
int headings_count_usual(const struct row *row, bool *both_ends);

/* Whether the row has every name that the job gives in `columns`. */
bool headings_match_job(const struct row *row, const struct dataset_spec *spec);

/* Sets the dialect's columns. The edges start at row `first` of the sample, and `header` may be NULL. */
bool headings_assign(struct dialect *dialect, const struct sample *sample, int first,
                     const struct row *header, const struct dataset_spec *spec, struct fault *fault);

/* The columns that are empty in all rows from `first` on, before any that is not. */
int headings_empty_lead(const struct sample *sample, int first);

#endif
