/* What a run tells its user on standard error. Only rank 0's console prints. */
#ifndef BASE_CONSOLE_H
#define BASE_CONSOLE_H

#include <stdbool.h>

struct console {
    bool speaks;   /* false on every rank but the first; all zero is a silent console */
    bool quiet;    /* no progress and no notes */
    bool terminal; /* progress rewrites one line */
    bool line_open;
    double next_progress;
};

void console_warn(struct console *console, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Something that the user would want to know, and that is nothing wrong. */
void console_note(struct console *console, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Where long work stands. Cheap to call often: it prints only now and then. */
void console_progress(struct console *console, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
