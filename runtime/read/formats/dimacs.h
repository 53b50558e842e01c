/* The DIMACS challenges' formats for shortest paths (`p sp`) and colouring (`p edge`), and PACE's `p tw`. */
#ifndef READ_FORMATS_DIMACS_H
#define READ_FORMATS_DIMACS_H

#include "read/formats/reading.h"

bool dimacs_begin(struct reading *reading, struct fault *fault);

/* Whether a line is DIMACS's problem line. */
bool dimacs_is_problem(const char *line);

#endif
