/* Tells a text file's format from its content and its name. */
#ifndef READ_FORMATS_DETECT_H
#define READ_FORMATS_DETECT_H

#include "read/formats/reading.h"

/* Finds the format of the open input, refuses those that are not read, and begins. */
bool reading_begin(struct reading *reading, struct fault *fault);

#endif
