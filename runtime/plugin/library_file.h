/* A look at a shared library's file before the dynamic loader maps it. */
#ifndef PLUGIN_LIBRARY_FILE_H
#define PLUGIN_LIBRARY_FILE_H

#include "base/fault.h"

/* Refuses what the loader would crash or wait on: a file that ends before the parts to be mapped, and a pipe.
 * Whatever else is wrong with it, the loader says. */
bool library_file_check(const char *path, struct fault *fault);

#endif
