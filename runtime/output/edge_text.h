/* A generated graph as text, the same on any number of threads. */
#ifndef OUTPUT_EDGE_TEXT_H
#define OUTPUT_EDGE_TEXT_H

#include "base/console.h"
#include "output/staged.h"
#include "read/generate.h"

/* On all OpenMP threads. A first comment says whether it is directed. */
void edge_text_write(const struct generator *generator, struct staged *file, struct console *console);

/* A line for each vertex that exists even without an edge, with its value if it has one. */
void edge_text_write_vertices(const struct generator *generator, struct staged *file);

#endif
