/* The columns that a program's step makes. */
#ifndef STEPS_MADE_COLUMNS_H
#define STEPS_MADE_COLUMNS_H

#include "job/step.h"
#include "load/load.h"
#include "program/outcome.h"

/* Adds them to `to`, without cells: that is the vertices' own columns, unless the program has rows of its
 * own. Among `steps`, a name that is taken is a fault. A job's `program` hides such a column. */
bool made_columns_add(const struct step *step, const char *file, const bsp_program *program,
                      const struct columns *vertices, struct columns *to, struct fault *fault);

/* Collective, on all OpenMP threads: gives the program's columns, which are the last of `to`, their cells. */
void made_columns_fill(const struct columns *to, const struct program *program, const struct rows *rows,
                       const struct load *load);

#endif
