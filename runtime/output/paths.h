/* Where an output's path really leads. Returned paths are for memory_free. */
#ifndef OUTPUT_PATHS_H
#define OUTPUT_PATHS_H

#include <stdbool.h>

/* What follows the last `/`. */
const char *path_name(const char *path);

/* The folder that holds the file, with a `/` at its end. */
char *path_folder(const char *path);

/* Follows symbolic links at the path's end, also to a file that does not exist yet. */
char *path_resolve(const char *path);

/* A hidden name beside the file, and always the same one, so that a rerun finds what a killed run left. */
char *path_hidden(const char *path, const char *suffix);

/* Whether two paths lead to one file or folder, or would once it is made. */
bool path_same(const char *one, const char *other);

bool path_is_standard_output(const char *path);

/* A pipe, a device or an open descriptor: it can only be written as it is, not replaced. */
bool path_is_stream(const char *path);

/* A file that is there, and whose name cannot be given to another: it is mounted by itself, its folder cannot
 * be written, or it is another user's in a folder like /tmp. Links at the path's end are not followed. */
bool path_is_fixed(const char *path);

/* Whether it ends in `/`. */
bool path_wants_parts(const char *path);

/* No path asks for a frame, which is for the Python package. */
enum table_form { FORM_TSV, FORM_CSV, FORM_PARQUET, TABLE_FORMS, FORM_FRAME };
extern const char *const form_extensions[TABLE_FORMS];

/* By the extension at its end or before a last `/`, in any letter case. Any other is TSV. */
enum table_form path_form(const char *path);

#endif
