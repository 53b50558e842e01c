#include "run/python.h"

#include "base/memory.h"
#include "job/json_text.h"
#include "plugin/describe.h"
#include "plugin/places.h"
#include "read/pipes.h"
#include "read/read.h"
#include "run/loader.h"
#include "run/plan.h"

/* It takes the answer. */
static void print_answer(struct buffer *text, json_t *answer) {
    buffer_print(text, "bsprun: answer: ");
    json_print(text, answer, JSON_COMPACT | JSON_ENSURE_ASCII);
    buffer_print(text, "\n");
    json_decref(answer);
}

void python_describe_build(struct buffer *text) {
    char *headers = places_header_folder();
    print_answer(text, json_pack("{ss so ss}", "version", PACKAGE_VERSION, "include", json_words(headers),
                                 "mpirun", MPIRUN));
    memory_free(headers);
}

void python_describe_program(const struct plugin *plugin, struct buffer *text) {
    print_answer(text, describe_as_json(plugin));
}

static json_t *json_survey(const struct table_survey *survey) {
    json_t *used = json_array();
    for (size_t i = 0; i < BUFFER_COUNT(&survey->used, int); i++)
        json_array_append_new(used, json_integer(BUFFER_ITEMS(&survey->used, int)[i]));
    return json_pack("{s[iii] so}", "roles", survey->roles[COLUMN_SOURCE], survey->roles[COLUMN_TARGET],
                     survey->roles[COLUMN_WEIGHT], "used", used);
}

bool python_survey(struct plan *plan, const struct ranks *ranks, struct console *console,
                   struct fault *fault) {
    struct dataset_spec *dataset = &plan->job.dataset;
    if (pipes_are_among(dataset, ranks))
        return fault_set(fault, STATUS_BAD_INPUT,
                         "dataset: beside a table in memory, expected the other in a file, but it is a pipe");
    struct columns columns[TABLE_KINDS];
    struct table_survey surveys[TABLE_KINDS] = {0};
    bool good = load_name_columns(columns, dataset, ranks, fault) &&
                plan_check(plan, columns, ranks, console, fault) &&
                dataset_survey(surveys, dataset, plan_wants_weights(plan, &columns[OF_EDGES]), columns, ranks,
                               console, fault);
    if (good && console->speaks) {
        struct buffer text = {0};
        print_answer(&text, json_pack("{so so}", "edges", json_survey(&surveys[OF_EDGES]), "vertices",
                                      json_survey(&surveys[OF_VERTICES])));
        fputs(text.data, stdout);
        buffer_free(&text);
    }
    for (enum table_kind table = 0; table < TABLE_KINDS; table++) {
        buffer_free(&surveys[table].used);
        columns_free(&columns[table]);
    }
    return good;
}
