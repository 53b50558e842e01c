#include "job/step.h"

#include "base/memory.h"

const char *const step_keys[STEP_KINDS] = {"program", "keep", "keep_largest", "contract"};

void step_parse_program(struct step *step, struct keys *keys) {
    const json_t *program = keys_get(keys, "program");
    const char *name = json_string_value(program);
    if (!name || !*name)
        keys_expected(keys, "program", program, "a program's name, or the path of a plugin");
    else
        step->program = strchr(name, '/') ? keys_path(keys, "program", program) : memory_format("%s", name);
    step->params = keys_get(keys, "params");
    if (step->params && !json_is_object(step->params))
        keys_expected(keys, "params", step->params, "an object");
}

static void parse_renames(struct step *step, struct keys *keys) {
    const char *old;
    const json_t *name;
    step->renames = keys_get(keys, "as");
    bool good = !step->renames || json_is_object(step->renames);
    json_object_foreach((json_t *)step->renames, old, name) good &= json_string_length(name) > 0;
    if (!good)
        keys_expected(keys, "as", step->renames,
                      "a new name for each of some columns, as in {\"core\": \"shell\"}");
}

/* Returns how many kinds it has. */
static int find_kind(struct step *step, const json_t *item) {
    int count = 0;
    for (enum step_kind kind = STEP_KINDS; kind--;) {
        const json_t *value = json_object_get(item, step_keys[kind]);
        step->kind = value && !json_is_null(value) ? kind : step->kind;
        count += value && !json_is_null(value);
    }
    return count;
}

static void refuse_shape(struct keys *keys) {
    for (enum step_kind kind = 0; kind < STEP_KINDS; kind++)
        keys_get(keys, step_keys[kind]);
    keys_get(keys, "params");
    keys_get(keys, "as");
    fault_record(
        keys->fault, STATUS_BAD_INPUT,
        "%s: expected an object with just one of \"program\", \"keep\", \"keep_largest\" and \"contract\"",
        keys->file);
}

bool step_parse(struct step *step, size_t number, const json_t *item, const char *file, struct fault *fault) {
    *step = (struct step){STEP_KINDS, .number = number};
    struct keys keys = {item, file, "", .fault = fault};
    if (find_kind(step, item) != 1) {
        step->kind = STEP_KINDS;
        refuse_shape(&keys);
    } else if (step->kind == STEP_PROGRAM) {
        step_parse_program(step, &keys);
        parse_renames(step, &keys);
    } else if (step->kind == STEP_KEEP) {
        conditions_parse(&step->conditions, &keys, "keep");
    } else {
        const json_t *value = keys_get(&keys, step_keys[step->kind]);
        if (!(step->column = json_string_value(value)))
            keys_expected(&keys, step_keys[step->kind], value, "a column's name");
    }
    keys_finish(&keys);
    return step_blame(step, file, fault);
}

void step_free(struct step *step) {
    memory_free(step->program);
    conditions_free(&step->conditions);
}

static const char *after_lead(const char *text, const char *lead) {
    size_t length = strlen(lead);
    return strncmp(text, lead, length) == 0 && strncmp(text + length, ": ", 2) == 0 ? text + length + 2
                                                                                    : text;
}

bool step_blame(const struct step *step, const char *file, struct fault *fault) {
    if (!fault->status || !step->number)
        return !fault->status;
    const char *slash = step->program ? strrchr(step->program, '/') : NULL;
    const char *name = slash                     ? slash + 1
                       : step->program           ? step->program
                       : step->kind < STEP_KINDS ? step_keys[step->kind]
                                                 : "";
    struct fault blamed = {.order = fault->order};
    fault_record(&blamed, fault->status, "%s: step %zu%s%.100s%s: %s", file, step->number, *name ? " (" : "",
                 name, *name ? ")" : "", after_lead(after_lead(fault->text, file), name));
    *fault = blamed;
    return false;
}
