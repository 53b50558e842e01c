#include "job/job.h"

#include "base/files.h"
#include "base/memory.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

const char *const partitioner_names[] = {"auto", "metis", "range", "hash", "regions", "scotch", NULL};
const char *const exchange_names[] = {"hubs", "hierarchical", "flat", NULL};

enum { LONGEST_JOB = 16 << 20, READ_AT_ONCE = 1 << 16, USUAL_CHECKPOINT_SECONDS = 600 };

/* Jansson counts lines by their feeds alone. */
static bool decode(struct buffer *text, const char *bytes, size_t size) {
    size_t mark;
    const char *encoding = text_wide_encoding(bytes, size, &mark);
    bool whole = true;
    buffer_reserve(text, 1);
    if (encoding)
        whole = text_convert(text, encoding, bytes + mark, size - mark) == size - mark;
    else if (text_is_utf8(bytes + mark, size - mark))
        buffer_append(text, bytes + mark, size - mark);
    else
        text_convert_legacy(text, bytes + mark, size - mark);
    for (size_t i = 0; i < text->size; i++)
        if (text->data[i] == '\r' && (i + 1 == text->size || text->data[i + 1] != '\n'))
            text->data[i] = '\n';
    return whole;
}

static json_t *load_json(const char *file, const char *bytes, size_t size, struct fault *fault) {
    struct buffer text = {0};
    json_error_t error;
    json_t *root = NULL;
    if (!decode(&text, bytes, size))
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: it starts as UTF-16 or UTF-32 text, but is cut short or damaged", file);
    else if (!(root = json_loadb(text.data, text.size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error)))
        fault_record(fault, STATUS_BAD_INPUT, "%s:%d: expected a job in JSON, but at column %d: %s", file,
                     error.line, error.column, error.text);
    else if (!json_is_object(root))
        fault_record(fault, STATUS_BAD_INPUT, "%s:1: expected a JSON object with \"program\" and \"dataset\"",
                     file);
    buffer_free(&text);
    return root;
}

/* The place from 0 of the list's item that a key counts from 1, or else the list's size. */
static size_t item_at(const json_t *list, const char *key) {
    char *end;
    size_t place = strtoul(key, &end, 10) - 1;
    return *end || place > json_array_size(list) ? json_array_size(list) : place;
}

/* The object or list of steps at a key. An object is made if it is missing, and a path that stands for one
 * moves into it. */
static json_t *object_at(json_t *parent, const char *key) {
    json_t *child =
        json_is_array(parent) ? json_array_get(parent, item_at(parent, key)) : json_object_get(parent, key);
    if (json_is_object(child) || (json_is_array(child) && strcmp(key, "steps") == 0))
        return child;
    bool is_path =
        (strcmp(key, "dataset") == 0 || strcmp(key, "vertices") == 0 || strcmp(key, "output") == 0) &&
        (json_is_string(child) || json_is_array(child));
    if (child && !json_is_null(child) && !is_path)
        return NULL;
    child = is_path ? json_pack("{sO}", "path", child) : json_object();
    return json_object_set_new(parent, key, child) == 0 ? child : NULL;
}

bool job_assign(json_t *root, const char *assignment, struct fault *fault) {
    const char *equals = strchr(assignment, '=');
    if (!equals || equals == assignment || !text_is_utf8(assignment, strlen(assignment)))
        return fault_set(fault, STATUS_BAD_INPUT, "expected KEY=VALUE in UTF-8, but found \"%.200s\"",
                         assignment);
    char *path = memory_format("%.*s", (int)(equals - assignment), assignment), *key = path;
    for (char *dot; root && (dot = strchr(key, '.')); key = dot + 1) {
        *dot = 0;
        root = object_at(root, key);
    }
    json_t *value = json_loads(equals + 1, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, NULL);
    value = value ? value : json_string(equals + 1);
    int error = json_is_array(root) ? json_array_set_new(root, item_at(root, key), value)
                                    : json_object_set_new(root, key, value);
    memory_free(path);
    return !error ||
           fault_set(fault, STATUS_BAD_INPUT, "%.200s: expected an object before each dot%s", assignment,
                     strncmp(assignment, "steps.", strlen("steps.")) == 0
                         ? ", and the number of a step, from 1"
                         : "");
}

static void parse_steps(struct job *job, struct keys *keys) {
    const json_t *steps = keys_get(keys, "steps");
    job->step_count = json_array_size(steps) ? json_array_size(steps) : 1;
    job->steps = NEW_ZEROED(struct step, job->step_count);
    if (!steps) {
        step_parse_program(job->steps, keys);
        return;
    }
    const json_t *program = keys_get(keys, "program"), *params = keys_get(keys, "params");
    if (program || params)
        fault_record(
            keys->fault, STATUS_BAD_INPUT,
            "%s: expected \"steps\" or \"%s\", but found both; a step has its own \"program\" and \"params\"",
            job->file, program ? "program" : "params");
    if (!json_array_size(steps))
        keys_expected(keys, "steps", steps,
                      "a list such as [{\"program\": \"wcc\"}, {\"keep_largest\": \"component\"}]");
    for (size_t i = 0; i < job->step_count && !keys->fault->status; i++)
        step_parse(&job->steps[i], i + 1, json_array_get(steps, i), job->file, keys->fault);
}

static void parse_output(struct output_spec *output, struct keys *outer, bool for_python) {
    const json_t *value = keys_get(outer, "output");
    if (!json_is_object(value)) {
        output->path = keys_path(outer, "output", value);
        return;
    }
    struct keys keys = {value, outer->file, "output.", .fault = outer->fault};
    if (!(output->path = keys_path(&keys, "path", keys_get(&keys, "path"))) && !for_python)
        keys_expected(&keys, "path", NULL, "a path");
    keys_texts(&keys, "columns", &output->columns);
    keys_texts(&keys, "sort", &output->sort);
    keys_integer(&keys, "limit", 1, INT64_MAX, &output->limit);
    keys_finish(&keys);
}

static void parse_checkpoint(struct job *job, struct keys *outer) {
    const json_t *object = keys_get(outer, "checkpoint");
    if (!json_is_object(object)) {
        if (object)
            keys_expected(outer, "checkpoint", object,
                          "an object such as {\"path\": \"saved\", \"every_seconds\": 600}");
        return;
    }
    struct keys keys = {object, job->file, "checkpoint.", .fault = outer->fault};
    job->checkpoint = keys_path(&keys, "path", keys_get(&keys, "path"));
    keys_integer(&keys, "every_supersteps", 1, INT64_MAX, &job->every_supersteps);
    if (!keys_real(&keys, "every_seconds", 0, true, INFINITY, &job->every_seconds) && !job->every_supersteps)
        job->every_seconds = USUAL_CHECKPOINT_SECONDS;
    if (!job->checkpoint)
        keys_expected(&keys, "path", NULL, "a folder");
    keys_finish(&keys);
}

static bool parse_keys(struct job *job, bool for_python, struct fault *fault) {
    struct keys keys = {job->root, job->file, "", .fault = fault};
    parse_steps(job, &keys);
    const json_t *dataset = keys_get(&keys, "dataset");
    if (!fault->status)
        dataset_spec_parse(&job->dataset, dataset, job->file, fault);
    keys_count(&keys, "partitions", MOST_PARTITIONS, &job->layout.partitions);
    keys_count(&keys, "threads", MOST_THREADS, &job->layout.threads);
    job->layout.partitioner = (enum partitioner)keys_choice(&keys, "partitioner", partitioner_names);
    job->layout.exchange = (enum exchange_mode)keys_choice(&keys, "exchange", exchange_names);
    keys_count(&keys, "ranks_per_node", INT32_MAX, &job->layout.ranks_per_node);
    parse_output(&job->output, &keys, for_python);
    job->edges_output = keys_path(&keys, "edges_output", keys_get(&keys, "edges_output"));
    job->report = keys_path(&keys, "report", keys_get(&keys, "report"));
    parse_checkpoint(job, &keys);
    keys_integer(&keys, "max_supersteps", 1, INT64_MAX, &job->max_supersteps);
    keys_get(&keys, "$schema");
    return keys_finish(&keys);
}

/* It takes the place of the settings of any keys within its own. */
static void keep_as_typed(struct job *job, const char *assignment) {
    size_t length = strcspn(assignment, "=");
    const char *earlier;
    json_t *text;
    void *next;
    json_object_foreach_safe(job->typed, next, earlier, text) {
        if (strncmp(earlier, assignment, length) == 0 && earlier[length] == '.')
            json_object_del(job->typed, earlier);
    }
    json_object_setn_new(job->typed, assignment, length, json_string(assignment + length + 1));
}

void job_take_as_text(const struct job *job, const struct step *step, const char *param, bool integers_too) {
    char *key = step->number ? memory_format("steps.%zu.params.%s", step->number, param)
                             : memory_format("params.%s", param);
    json_t *params = (json_t *)step->params, *value = json_object_get(params, param),
           *typed = json_object_get(job->typed, key);
    memory_free(key);
    if (typed && (json_is_real(value) || json_is_boolean(value) ||
                  (json_is_integer(value) && (integers_too || strcmp(json_string_value(typed), "-0") == 0))))
        json_object_set(params, param, typed);
}

bool job_take(struct job *job, const char *file, json_t *root, struct settings settings,
              struct fault *fault) {
    *job = (struct job){.file = file, .root = root, .typed = json_object()};
    for (size_t i = 0; i < settings.count && !fault->status; i++)
        if (job_assign(job->root, settings.assignments[i], fault))
            keep_as_typed(job, settings.assignments[i]);
    return !fault->status && parse_keys(job, settings.for_python, fault);
}

bool job_parse(struct job *job, const char *file, const char *bytes, size_t size, struct settings settings,
               struct fault *fault) {
    return job_take(job, file, load_json(file, bytes, size, fault), settings, fault);
}

static void read_bytes(const char *file, struct buffer *bytes, struct fault *fault) {
    int descriptor = open(file, O_RDONLY | O_CLOEXEC);
    ssize_t got = descriptor < 0 ? -1 : READ_AT_ONCE;
    while (got == READ_AT_ONCE && bytes->size <= LONGEST_JOB &&
           (got = read_fully(descriptor, buffer_reserve(bytes, READ_AT_ONCE), READ_AT_ONCE, -1)) > 0)
        bytes->size += (size_t)got;
    if (got < 0)
        fault_record(fault, STATUS_BAD_INPUT, "%s: cannot read the job: %s", file, strerror(errno));
    else if (bytes->size > LONGEST_JOB)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: expected a job file, and this is longer than their limit of %d MiB", file,
                     LONGEST_JOB >> 20);
    if (descriptor >= 0)
        close(descriptor);
}

bool job_read(struct job *job, const char *file, struct settings settings, const struct ranks *ranks,
              struct fault *fault) {
    *job = (struct job){0};
    struct buffer bytes = {0};
    if (ranks->rank == 0)
        read_bytes(file, &bytes, fault);
    if (ranks_agree(ranks, fault)) {
        ranks_broadcast_buffer(ranks, 0, &bytes);
        job_parse(job, settings.for_python ? "job" : file, bytes.data, bytes.size, settings, fault);
        job->output.frame = settings.for_python ? memory_format("%s.frame", file) : NULL;
    }
    buffer_free(&bytes);
    return !fault->status;
}

void job_free(struct job *job) {
    json_decref(job->root);
    json_decref(job->typed);
    dataset_spec_free(&job->dataset);
    for (size_t i = 0; i < job->step_count; i++)
        step_free(&job->steps[i]);
    memory_free(job->steps);
    memory_free(job->output.path);
    memory_free(job->output.frame);
    text_list_free(&job->output.columns);
    text_list_free(&job->output.sort);
    memory_free(job->edges_output);
    memory_free(job->report);
    memory_free(job->checkpoint);
    *job = (struct job){0};
}
