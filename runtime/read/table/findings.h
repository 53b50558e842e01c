/* What the judging of a dataset's tables has to tell: the user, and the judging of its other tables. */
#ifndef READ_TABLE_FINDINGS_H
#define READ_TABLE_FINDINGS_H

#include "base/id_map.h"
#include "read/table/dialect.h"

/* A doubt about the first row that only the whole dataset can settle, and the warning to give if it stands.
 */
struct watch {
    enum { WATCH_NOTHING, WARN_UNLESS_NAMES_RECUR, WARN_IF_NAMES_RECUR, WARN_AT_ROW_COUNT } kind;
    char names[2][LONGEST_HEADING];
    size_t lengths[2];
    int64_t rows;
    struct fault warning;
};

/* `echoes` are the dataset's rows with a watched name, and `rows` those of its first file. */
static inline bool watch_stands(const struct watch *watch, int64_t echoes, int64_t rows) {
    return watch->kind == WARN_AT_ROW_COUNT
               ? rows == watch->rows
               : watch->kind && (watch->kind == WARN_IF_NAMES_RECUR) == (echoes > 0);
}

/* All zero is empty. */
struct findings {
    struct buffer warnings; /* each with a NUL */
    struct buffer columns;  /* a line for each */
    struct watch watch;
    struct id_map ends; /* the hashes of those in the first rows of the edges */
    bool has_all_ends;
    struct buffer picks; /* struct picks *: those of all the dialects */
};

static inline void findings_free(struct findings *findings) {
    buffer_free(&findings->warnings);
    buffer_free(&findings->columns);
    id_map_free(&findings->ends);
    for (size_t i = 0; i < BUFFER_COUNT(&findings->picks, struct picks *); i++)
        picks_free(BUFFER_ITEMS(&findings->picks, struct picks *)[i]);
    buffer_free_blocks(&findings->picks);
}

#endif
