/* bsprun: runs jobs, and tells of the programs. */
#include "plugin/describe.h"
#include "plugin/places.h"
#include "run/command.h"
#include "run/one_line.h"
#include "run/python.h"
#include "run/scaffold.h"

static const char usage[] =
    "Usage: [mpirun -np N] bsprun [OPTION]... JOB.json...\n"
    "  or:  [mpirun -np N] bsprun [OPTION]... PROGRAM DATASET... [PARAMETER=VALUE]...\n"
    "Run vertex programs on graphs. Without mpirun, it runs as one rank on all cores.\n"
    "Successive jobs on one dataset load it once.\n"
    "\n"
    "Options:\n"
    "  --set KEY=VALUE   change a key of each job, such as params.source=7 or threads=2\n"
    "  --top N           after a PROGRAM: show the N rows that are greatest in its first column\n"
    "  -o FILE           after a PROGRAM: write its table there\n"
    "  --check           check the jobs, and run nothing\n"
    "  --trace ID        print that vertex's messages and state at each superstep\n"
    "  --quiet           print only warnings and errors\n"
    "  --list            list the programs\n"
    "  --describe NAME   show a program's parameters and columns\n"
    "  --new NAME        write the folder NAME, with a small plugin to start from\n"
    "  --for-python      take jobs and answer as the Python package expects\n"
    "  --help            show this text\n"
    "  --version         show the version\n"
    "\n"
    "Without a job file, where the dataset - is standard input:\n"
    "  bsprun pagerank edges.txt --top 20\n"
    "  bsprun sssp roads.csv source=A -o distances.tsv\n"
    "\n"
    "A job:\n"
    "  {\"program\": \"bfs\", \"params\": {\"source\": 1}, \"dataset\": \"edges.txt\", \"output\": "
    "\"depths.tsv\"}\n"
    "\n"
    "Exit status: 0 done; 1 the run failed; 2 the arguments, the job or the dataset are\n"
    "wrong; 3 stopped on request (SIGUSR1), with a checkpoint to resume from.\n";

static void list_programs(struct command *command, struct buffer *text) {
    struct buffer names = places_list_programs();
    for (size_t i = 0; i < BUFFER_COUNT(&names, char *); i++) {
        struct plugin plugin;
        struct fault fault = {0};
        if (!plugin_open(&plugin, BUFFER_ITEMS(&names, char *)[i], &fault))
            console_warn(&command->console, "%s", fault.text);
        else if (command->settings.for_python)
            python_describe_program(&plugin, text);
        else
            buffer_print(text, "%-12s %s\n", plugin.name, plugin.program.about ? plugin.program.about : "");
        plugin_close(&plugin);
    }
    buffer_free_blocks(&names);
}

static void run_words(struct command *command) {
    struct job job = {0};
    if (one_line_is_meant(command)) {
        if (one_line_job(&job, command))
            command_run_jobs(command, &job, engine_run, false);
    } else if (command->given[OPTION_TOP] || command->given[OPTION_OUTPUT]) {
        fault_record(
            &command->fault, STATUS_BAD_INPUT,
            "--top and -o go with a program and a dataset, as in: bsprun pagerank graph.txt --top 20. "
            "For a job file, use --set with output.path, output.sort and output.limit");
    } else {
        command_run_jobs(command, NULL, engine_run, false);
    }
    job_free(&job);
}

static void run(struct command *command) {
    const char *described = command->given[OPTION_DESCRIBE], *fresh = command->given[OPTION_NEW];
    int modes = !!described + !!fresh + !!command->given[OPTION_LIST] + !!command->word_count;
    struct buffer text = {0};
    struct plugin plugin = {0};
    if (modes > 1)
        fault_record(&command->fault, STATUS_BAD_INPUT,
                     "expected only one of --list, --describe, --new and job files");
    else if (command->given[OPTION_LIST])
        list_programs(command, &text);
    else if (described && plugin_open(&plugin, described, &command->fault))
        (command->settings.for_python ? python_describe_program : describe_as_text)(&plugin, &text);
    else if (fresh && command->ranks.rank == 0 && scaffold_write(fresh, &command->fault))
        buffer_print(
            &text, "Wrote %s/. In that folder, run `make` and then `mpirun -np 2 bsprun job.json`.\n", fresh);
    else if (!described && !fresh)
        run_words(command);
    plugin_close(&plugin);
    command_print(command, &text);
}

int main(int count, char **arguments) {
    unsigned options = 1 << OPTION_CHECK | 1 << OPTION_LIST | 1 << OPTION_DESCRIBE | 1 << OPTION_NEW |
                       1 << OPTION_TRACE | 1 << OPTION_OUTPUT | 1 << OPTION_TOP | 1 << OPTION_FOR_PYTHON;
    return command_main(&(struct tool){"bsprun", usage, options, true, run}, count, arguments);
}
