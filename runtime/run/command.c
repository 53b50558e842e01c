#include "run/command.h"

#include "base/memory.h"
#include "base/text.h"
#include "program/crash.h"
#include "run/cores.h"
#include "run/python.h"

#include <errno.h>
#include <unistd.h>

static const char *const option_names[OPTIONS] = {
    "--check", "--list",  "--quiet", "--help",   "--version", "--for-python", "--describe",
    "--new",   "--trace", "-o",      "--values", "--top",     "--set"};

enum {
    FIRST_WITH_VALUE = OPTION_DESCRIBE,
    COMMON = 1 << OPTION_QUIET | 1 << OPTION_HELP | 1 << OPTION_VERSION | 1 << OPTION_SET
};

/* OPTIONS if it is unknown. */
static int find_option(const struct tool *tool, const char *argument, struct fault *fault) {
    const char *known[OPTIONS];
    size_t count = 0, length = strcspn(argument, "=");
    if (strcmp(argument, "-h") == 0)
        return OPTION_HELP;
    for (int option = 0; option < OPTIONS; option++) {
        if (!((tool->options | COMMON) >> option & 1))
            continue;
        known[count++] = option_names[option];
        if (strlen(option_names[option]) == length && strncmp(argument, option_names[option], length) == 0 &&
            (option >= FIRST_WITH_VALUE || !argument[length]))
            return option;
    }
    struct buffer offer = {0};
    text_offer(&offer, argument, known, count);
    fault_record(fault, STATUS_BAD_INPUT, "the option %.100s is unknown%s", argument, offer.data);
    buffer_free(&offer);
    return OPTIONS;
}

static void parse(const struct tool *tool, struct command *command, char **arguments, struct buffer *words,
                  struct buffer *settings) {
    bool options_ended = false;
    for (char **at = arguments + 1; *at && !command->fault.status; at++) {
        if (!options_ended && strcmp(*at, "--") == 0) {
            options_ended = true;
            continue;
        }
        if (options_ended || **at != '-' || !(*at)[1]) {
            BUFFER_PUSH(words, char *, *at);
            continue;
        }
        int option = find_option(tool, *at, &command->fault);
        if (option == OPTIONS)
            return;
        const char *equals = strchr(*at, '='), *value = option < FIRST_WITH_VALUE ? ""
                                                        : equals                  ? equals + 1
                                                                                  : *++at;
        if (!value) {
            fault_record(&command->fault, STATUS_BAD_INPUT, "%s: expected a value after it",
                         option_names[option]);
            return;
        }
        command->given[option] = value;
        if (option == OPTION_SET)
            BUFFER_PUSH(settings, const char *, value);
    }
}

void command_print(const struct command *command, struct buffer *text) {
    if (command->ranks.rank == 0 && text->data)
        console_put_text(stdout, text->data);
    buffer_free(text);
}

void command_run_jobs(struct command *command, struct job *job, executor *execute, bool serial) {
    struct run_request request = {command->words,
                                  command->word_count,
                                  job,
                                  command->settings,
                                  command->given[OPTION_CHECK],
                                  command->given[OPTION_TRACE],
                                  execute,
                                  serial};
    if (command->word_count)
        run_jobs(&request, &command->ranks, &command->console, &command->fault);
    else
        fault_record(&command->fault, STATUS_BAD_INPUT, "expected a job file; see %s --help",
                     command->console.tool);
}

static void dispatch(const struct tool *tool, struct command *command) {
    struct buffer text = {0};
    if (command->given[OPTION_HELP])
        buffer_print(&text, "%s", tool->usage);
    else if (command->given[OPTION_VERSION] && command->settings.for_python)
        python_describe_build(&text);
    else if (command->given[OPTION_VERSION])
        buffer_print(&text, "%s %s (plugin interface %d)\n", tool->name, PACKAGE_VERSION, BSP_ABI_VERSION);
    else if (!tool->parallel && command->ranks.size > 1)
        fault_record(&command->fault, STATUS_BAD_INPUT,
                     "expected to run as one process; start it without mpirun");
    else
        tool->run(command);
    command_print(command, &text);
    if (fflush(stdout) != 0 || ferror(stdout))
        fault_record(&command->fault, STATUS_FAILED, "cannot write to standard output: %s", strerror(errno));
}

/* Returns whether this process speaks for all. Of processes that MPI cannot join, the launcher's first does.
 * The others wait a moment, since a launcher may end all as soon as one has failed. */
static bool start_ranks(struct command *command) {
    enum { WAIT_SECONDS = 3 };
    struct launcher launcher = launcher_find();
    if (ranks_start(&command->ranks, &launcher, &command->fault))
        return command->ranks.rank == 0;
    if (launcher.rank)
        sleep(WAIT_SECONDS);
    return launcher.rank == 0;
}

int command_main(const struct tool *tool, int count, char **arguments) {
    cores_prepare(arguments);
    memory_prepare();
    struct command command = {0};
    struct buffer words = {0}, settings = {0};
    if (count)
        parse(tool, &command, arguments, &words, &settings);
    command.words = BUFFER_ITEMS(&words, const char *);
    command.word_count = BUFFER_COUNT(&words, char *);
    command.settings = (struct settings){BUFFER_ITEMS(&settings, const char *),
                                         BUFFER_COUNT(&settings, char *), command.given[OPTION_FOR_PYTHON]};
    bool first = start_ranks(&command);
    command.console = command.settings.for_python
                          ? console_open_for_python(first)
                          : console_open(tool->name, first, command.given[OPTION_QUIET]);
    if (!command.fault.status)
        dispatch(tool, &command);
    console_clear(&command.console);
    if (!ranks_agree(&command.ranks, &command.fault))
        console_error(&command.console, "%s", command.fault.text);
    ranks_stop(&command.ranks);
    buffer_free(&words);
    buffer_free(&settings);
    crash_guard_exit((int)command.fault.status);
    return (int)command.fault.status;
}
