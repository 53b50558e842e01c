/* From a cell of a table or a list to the id of a vertex. */
#ifndef READ_FORMATS_IDS_H
#define READ_FORMATS_IDS_H

#include "read/formats/reading.h"

/* For a cell that is neither empty nor missing. `line` is its place in the block. */
bool id_of(const struct reading *reading, const struct field *cell, const char *line, struct sink *sink,
           int64_t *id);

static inline bool is_missing(const struct reading *reading, struct field cell) {
    return reading->keys->missing.count && field_is_listed(cell, &reading->keys->missing);
}

/* Among names, a line that starts like a comment is a row. Notes that, unless such names are usual in the
 * file. */
void note_comment_mark(const struct reading *reading, const char *line, struct field target,
                       struct sink *sink);

#endif
