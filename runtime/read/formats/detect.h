/* Tells a file's format from its content and its name. */
#ifndef READ_FORMATS_DETECT_H
#define READ_FORMATS_DETECT_H

#include "read/formats/reading.h"

/* Opens the file as Parquet or as text. Close it even if this fails. */
bool reading_open(struct reading *reading, const char *path, struct fault *fault);
void reading_close(struct reading *reading);

/* Finds the format of the open file, refuses those that are not read, and begins. */
bool reading_begin(struct reading *reading, struct fault *fault);

#endif
