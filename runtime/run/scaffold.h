/* bsprun --new: a folder with a small plugin that works. */
#ifndef RUN_SCAFFOLD_H
#define RUN_SCAFFOLD_H

#include "base/fault.h"

bool scaffold_write(const char *name, struct fault *fault);

#endif
