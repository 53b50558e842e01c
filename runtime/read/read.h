/* From a job's `dataset` to edges by id: all ranks read its files together, or generate it. */
#ifndef READ_READ_H
#define READ_READ_H

#include "base/console.h"
#include "dataset/dataset.h"
#include "job/dataset_spec.h"

/* Collective, on all OpenMP threads. Weights are skipped unless wanted, and a bad one is no failure
 * here: it is kept among the flaws for a program that uses them. `columns` has those of both tables; the
 * wanted ones get their kinds and texts, and the dataset gets their cells. */
bool dataset_read(struct dataset *dataset, const struct dataset_spec *spec, bool want_weights,
                  struct columns *columns, const struct ranks *ranks, struct console *console,
                  struct fault *fault);

/* Collective, for columns that are unread: adds those that the heads of the files name. It reads no further,
 * and gives no warning. No file may be a pipe. */
bool dataset_read_headers(struct columns *columns, const struct dataset_spec *spec, const struct ranks *ranks,
                          struct fault *fault);

/* What a table's first file shows of how the job would read it. Columns count from 0. */
struct table_survey {
    int roles[COLUMN_ROLES]; /* each role's column, or -1 */
    struct buffer used;      /* int: the columns whose cells would be read */
};

/* Collective, for columns that have been named and marked as wanted: surveys both tables from the heads of
 * their files, and gives the warnings about those. A table without rows has no roles. No file may be a pipe.
 * Free each `used` even if this fails. */
bool dataset_survey(struct table_survey surveys[TABLE_KINDS], const struct dataset_spec *spec,
                    bool want_weights, struct columns *columns, const struct ranks *ranks,
                    struct console *console, struct fault *fault);

#endif
