/* The attributes that networkx writes after an edge's ends, as in {'weight': 2, 'kind': 'road'}. */
#ifndef READ_TEXT_DICTIONARY_H
#define READ_TEXT_DICTIONARY_H

#include "read/text/fields.h"

/* Where a line's dictionary starts, if the line ends in one; or NULL. */
const char *dictionary_in_line(const char *line);

/* Takes the first entry off what is left of a dictionary. Returns false at its end; `rest` is then empty if
 * the dictionary was whole. A value loses its quotes, and NumPy's wrapping as in np.float64(2.5). */
bool dictionary_take(struct field *rest, struct field *key, struct field *value);

#endif
