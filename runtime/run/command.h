/* The command line that bsprun and its tools share, and their one way out. */
#ifndef RUN_COMMAND_H
#define RUN_COMMAND_H

#include "run/run.h"

enum option {
    OPTION_CHECK,
    OPTION_LIST,
    OPTION_QUIET,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_FOR_PYTHON,
    OPTION_DESCRIBE,
    OPTION_NEW,
    OPTION_TRACE,
    OPTION_OUTPUT,
    OPTION_VALUES,
    OPTION_TOP,
    OPTION_SET,
    OPTIONS
};

struct command {
    const char *given[OPTIONS]; /* each option's value, or "" for one that takes none; NULL if absent */
    const char *const *words;   /* the other arguments */
    size_t word_count;
    struct settings settings;
    struct ranks ranks;
    struct console console;
    struct fault fault;
};

struct tool {
    const char *name, *usage;
    unsigned options; /* a bit for each that it takes, besides --help, --version, --quiet and --set */
    bool parallel;    /* it may be several ranks */
    void (*run)(struct command *command);
};

/* All of main. */
int command_main(const struct tool *tool, int count, char **arguments);

/* Runs the command's words as job files, or else the `job` that they spell, which it takes. */
void command_run_jobs(struct command *command, struct job *job, executor *execute, bool serial);

/* Prints on the first rank, and frees the text. */
void command_print(const struct command *command, struct buffer *text);

#endif
