/* The answers that the Python package asks for with --for-python. Each is one line of JSON after a label. */
#ifndef RUN_PYTHON_H
#define RUN_PYTHON_H

#include "plugin/plugin.h"

struct plan;

/* The version, the header's folder, and the launcher. */
void python_describe_build(struct buffer *text);

void python_describe_program(const struct plugin *plugin, struct buffer *text);

/* Collective, for a job that has been checked: prints which columns of its tables it would read, and in which
 * roles. The package asks this of a table's first rows, and then converts only those columns. */
bool python_survey(struct plan *plan, const struct ranks *ranks, struct console *console,
                   struct fault *fault);

#endif
