#include "base/console.h"

#include "base/clock.h"
#include "base/numbers.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MESSAGE_BYTES = 4096, PROGRESS_COLUMNS = 78 };

#define TERMINAL_FIRST_SECONDS 0.5
#define TERMINAL_GAP_SECONDS 0.2
#define LOG_FIRST_SECONDS 10.0
#define LOG_LONGEST_GAP_SECONDS 300.0

/* mpirun hands a rank a terminal for standard output and a pipe for standard error, wherever its own
 * lead. So there the question goes to mpirun's standard error, if that is the parent. */
static bool errors_reach_terminal(void) {
    const char *kind = getenv("TERM");
    if (!kind || strcmp(kind, "dumb") == 0)
        return false;
    if (!getenv("OMPI_COMM_WORLD_RANK"))
        return isatty(STDERR_FILENO);
    char link[64], target[64] = {0};
    snprintf(link, sizeof link, "/proc/%ld/fd/2", (long)getppid());
    return readlink(link, target, sizeof target - 1) > 0 &&
           (strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0);
}

struct console console_open(const char *tool, bool speaks, bool quiet) {
    bool terminal = speaks && errors_reach_terminal();
    double gap = terminal ? TERMINAL_FIRST_SECONDS : LOG_FIRST_SECONDS;
    return (struct console){.speaks = speaks,
                            .quiet = quiet,
                            .terminal = terminal,
                            .next_progress = clock_now() + gap,
                            .progress_gap = gap,
                            .tool = tool};
}

struct console console_open_for_python(bool speaks) {
    return (struct console){.speaks = speaks, .quiet = true, .for_python = true};
}

static bool is_talkative(const struct console *console) {
    return console->speaks && (!console->quiet || console->for_python);
}

/* The length of the character at `text`, or 0 if it is not fit to print. */
static size_t printable_length(const unsigned char *text) {
    if (text[0] < 0x80)
        return (text[0] >= ' ' && text[0] != 0x7f) || text[0] == '\t' || text[0] == '\n';
    bool control = text[0] == 0xc2 && text[1] < 0xa0;
    if (control || text[0] < 0xc2 || text[0] > 0xf4)
        return 0;
    size_t length = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
    for (size_t i = 1; i < length; i++)
        if ((text[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

void console_put_text(FILE *stream, const char *text) {
    while (*text) {
        size_t run = 0;
        for (size_t length; (length = printable_length((const unsigned char *)text + run));)
            run += length;
        fwrite(text, 1, run, stream);
        text += run;
        if (*text)
            fprintf(stream, "\\x%02x", (unsigned char)*text++);
    }
}

void console_clear(struct console *console) {
    if (console->line_open)
        fputs("\r\033[K", stderr);
    console->line_open = false;
}

__attribute__((format(printf, 3, 0))) static void print_line(struct console *console, const char *label,
                                                             const char *format, va_list arguments) {
    char line[MESSAGE_BYTES];
    size_t used =
        (size_t)snprintf(line, sizeof line, "%s: %s", console->tool ? console->tool : "bsprun", label);
    vsnprintf(line + used, sizeof line - used - 1, format, arguments);
    for (char *end = line; console->for_python && (end = strchr(end, '\n'));)
        *end = ' ';
    memcpy(line + strlen(line), "\n", 2);
    console_clear(console);
    console_put_text(stderr, line);
}

#define PRINT_LINE(console, label, format)                                                                   \
    do {                                                                                                     \
        va_list arguments;                                                                                   \
        va_start(arguments, format);                                                                         \
        print_line(console, label, format, arguments);                                                       \
        va_end(arguments);                                                                                   \
    } while (0)

void console_error(struct console *console, const char *format, ...) {
    if (console->speaks)
        PRINT_LINE(console, console->for_python ? "error: " : "", format);
}

void console_warn(struct console *console, const char *format, ...) {
    if (console->speaks)
        PRINT_LINE(console, "warning: ", format);
}

void console_note(struct console *console, const char *format, ...) {
    if (is_talkative(console))
        PRINT_LINE(console, console->for_python ? "note: " : "", format);
}

void console_progress(struct console *console, const char *format, ...) {
    if (!is_talkative(console))
        return;
    double now = clock_now();
    if (now < console->next_progress)
        return;
    if (console->for_python) {
        console->next_progress = now + TERMINAL_GAP_SECONDS;
        PRINT_LINE(console, "progress: ", format);
        return;
    }
    if (!console->terminal) {
        console->progress_gap =
            LESSER(GREATER(2 * console->progress_gap, LOG_FIRST_SECONDS), LOG_LONGEST_GAP_SECONDS);
        console->next_progress = now + console->progress_gap;
        PRINT_LINE(console, "", format);
        return;
    }
    char line[PROGRESS_COLUMNS + 1]; /* a line that wraps cannot be rewritten */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    console_clear(console);
    console_put_text(stderr, line);
    console->line_open = true;
    console->next_progress = now + TERMINAL_GAP_SECONDS;
}
