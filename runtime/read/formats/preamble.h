/* What SNAP's and KONECT's comments above an edge list say of it. */
#ifndef READ_FORMATS_PREAMBLE_H
#define READ_FORMATS_PREAMBLE_H

#include "read/formats/reading.h"

/* Sets the reading's direction and its claim. */
bool preamble_read(struct reading *reading, struct fault *fault);

#endif
