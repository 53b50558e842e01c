/* Finds a table's dialect from its first rows. */
#ifndef READ_FORMATS_DIALECT_GUESS_H
#define READ_FORMATS_DIALECT_GUESS_H

#include "base/console.h"
#include "read/formats/dialect.h"

/* `first` is the dialect of the dataset's first file, or NULL if this is it. */
bool dialect_of_edges(struct dialect *dialect, const struct input *input, const struct dataset_spec *spec,
                      const struct dialect *first, struct console *console, struct fault *fault);

/* For a file of `id [value]` rows. The id is the source column, and the value the weight column. */
void dialect_of_vertices(struct dialect *dialect, const struct input *input, const struct dialect *edges,
                         struct notation stated);

#endif
