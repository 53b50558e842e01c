#include "run/one_line.h"

#include "base/memory.h"
#include "base/text.h"
#include "plugin/places.h"

#include <sys/stat.h>

/* Collective. The first rank decides, as it is the one that reads a job. */
static bool is_there(const char *path, bool folders_too, const struct ranks *ranks) {
    struct stat status;
    return ranks_reduce(ranks, REDUCE_MAX,
                        ranks->rank == 0 && stat(path, &status) == 0 &&
                            (folders_too || !S_ISDIR(status.st_mode)));
}

/* Collective. */
static bool is_known_program(const char *name, const struct ranks *ranks) {
    struct buffer names = places_list_programs();
    bool known = false;
    for (size_t i = 0; i < BUFFER_COUNT(&names, char *); i++)
        known |= strcmp(BUFFER_ITEMS(&names, char *)[i], name) == 0;
    buffer_free_blocks(&names);
    return ranks_reduce(ranks, REDUCE_MAX, known);
}

bool one_line_is_meant(const struct command *command) {
    if (!command->word_count)
        return false;
    const char *first = command->words[0];
    if (text_ends_with(first, ".so"))
        return true;
    return !strchr(first, '/') && !text_ends_with(first, ".json") &&
           !is_there(first, false, &command->ranks) &&
           (command->word_count > 1 || is_known_program(first, &command->ranks));
}

static json_t *text_of(const char *word, struct fault *fault) {
    json_t *text = json_string(word);
    if (!text)
        fault_record(fault, STATUS_BAD_INPUT, "expected a name in UTF-8, but found \"%.200s\"", word);
    return text;
}

static json_t *output_of(const struct command *command, struct fault *fault) {
    const char *top = command->given[OPTION_TOP], *path = command->given[OPTION_OUTPUT];
    if (!top && !path)
        return NULL;
    json_t *limit = top ? json_loads(top, JSON_DECODE_ANY, NULL) : NULL;
    if (top && json_integer_value(limit) < 1)
        fault_record(fault, STATUS_BAD_INPUT,
                     "--top: expected a number of rows, 1 or more, but found \"%.100s\"", top);
    return json_pack("{so* so*}", "path",
                     text_of(path && strcmp(path, "-") != 0 ? path : "/dev/stdout", fault), "limit", limit);
}

/* Collective: parts the words after the program into the dataset's paths, and settings for memory_free. */
static json_t *take_words(struct command *command, struct buffer *settings) {
    json_t *paths = json_array();
    for (size_t i = 1; i < command->word_count; i++) {
        const char *word = command->words[i];
        size_t key = strcspn(word, "=/");
        if (key && word[key] == '=' && !is_there(word, true, &command->ranks))
            BUFFER_PUSH(settings, char *,
                        memory_format("%s%s", memchr(word, '.', key) ? "" : "params.", word));
        else
            json_array_append_new(paths,
                                  text_of(strcmp(word, "-") == 0 ? "/dev/stdin" : word, &command->fault));
    }
    for (size_t i = 0; i < command->settings.count; i++)
        BUFFER_PUSH(settings, char *, memory_format("%s", command->settings.assignments[i]));
    if (!json_array_size(paths))
        fault_record(&command->fault, STATUS_BAD_INPUT,
                     "expected a dataset after the program, as in: bsprun %.100s graph.txt",
                     command->words[0]);
    return paths;
}

bool one_line_job(struct job *job, struct command *command) {
    struct fault *fault = &command->fault;
    const char *word = command->words[0];
    char *program =
        memory_format("%s%s", text_ends_with(word, ".so") && !strchr(word, '/') ? "./" : "", word);
    struct buffer settings = {0};
    json_t *paths = take_words(command, &settings);
    json_t *root = json_pack("{so* sO so*}", "program", text_of(program, fault), "dataset",
                             json_array_size(paths) == 1 ? json_array_get(paths, 0) : paths, "output",
                             output_of(command, fault));
    job_take(job, "command line", root,
             (struct settings){BUFFER_ITEMS(&settings, const char *), BUFFER_COUNT(&settings, char *)},
             fault);
    job->output.by_top = command->given[OPTION_TOP];
    json_decref(paths);
    buffer_free_blocks(&settings);
    memory_free(program);
    return !fault->status;
}
