/* Names that are two vertices, and that people would take for one. */
#ifndef READ_LOOKALIKES_H
#define READ_LOOKALIKES_H

#include "base/console.h"
#include "dataset/names.h"

/* Warns once if two names differ only in letter case or in Unicode's composed forms. It looks only where that
 * is cheap, which is where all the names fit one MiB. */
void lookalikes_warn(const struct names *names, const char *path, struct console *console);

#endif
