/* bspserial: runs a job by the textbook's method, on one thread. */
#include "run/command.h"
#include "serial/serial.h"

static const char usage[] = "Usage: bspserial [OPTION]... JOB.json...\n"
                            "Run a job by the textbook's method on one thread, as a baseline for bsprun.\n"
                            "It has bfs, search, pagerank, triangles, clustering, and ldd by ball growing.\n"
                            "\n"
                            "Options:\n"
                            "  --set KEY=VALUE   change a key of each job\n"
                            "  --check           check the jobs, and run nothing\n"
                            "  --list            list the programs that it has\n"
                            "  --quiet           print only warnings and errors\n"
                            "  --help            show this text\n"
                            "  --version         show the version\n";

static void run(struct command *command) {
    struct buffer text = {0};
    if (command->given[OPTION_LIST])
        serial_list(&text);
    else
        command_run_jobs(command, NULL, serial_run, true);
    command_print(command, &text);
}

int main(int count, char **arguments) {
    return command_main(&(struct tool){"bspserial", usage, 1 << OPTION_CHECK | 1 << OPTION_LIST, false, run},
                        count, arguments);
}
