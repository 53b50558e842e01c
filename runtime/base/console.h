/* What a run tells its user on standard error. Only rank 0's console prints. */
#ifndef BASE_CONSOLE_H
#define BASE_CONSOLE_H

#include <stdbool.h>
#include <stdio.h>

struct console {
    bool speaks;     /* false on every rank but the first; all zero is a silent console */
    bool quiet;      /* no progress and no notes */
    bool terminal;   /* progress rewrites one line */
    bool for_python; /* each message is one line that starts with its kind */
    bool line_open;
    double next_progress;
    double progress_gap; /* between the lines of a log; it grows */
    const char *tool;    /* starts each message; NULL stands for bsprun */
};

struct console console_open(const char *tool, bool speaks, bool quiet);

/* For the Python package, which shows each kind of message in its own way. It is quiet, but for progress and
 * notes. */
struct console console_open_for_python(bool speaks);

/* Wipes the progress line, if there is one. Call it before anything else is printed, and at the end. */
void console_clear(struct console *console);

void console_error(struct console *console, const char *format, ...) __attribute__((format(printf, 2, 3)));

void console_warn(struct console *console, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Something that the user would want to know, and that is nothing wrong. */
void console_note(struct console *console, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Where long work stands. Cheap to call often: it prints only now and then. */
void console_progress(struct console *console, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Prints text that may come from a user's file. Control characters, but for tabs and line ends, and
 * bytes that are no UTF-8 appear as \xNN, so that a terminal cannot take them for commands. */
void console_put_text(FILE *stream, const char *text);

#endif
