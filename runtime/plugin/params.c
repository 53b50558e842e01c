#include "plugin/params.h"

#include "base/memory.h"
#include "base/sort.h"
#include "job/json_text.h"

#include <inttypes.h>

static size_t size_of(const bsp_param *param) {
    return param->type == BSP_BOOL       ? sizeof(bool)
           : param->type == BSP_VERTICES ? sizeof(bsp_ids)
           : param->type == BSP_INPUT    ? sizeof(bsp_input)
                                         : sizeof(int64_t);
}

int params_count(const bsp_program *program) {
    int count = 0;
    while (count < BSP_MAX_DECLARED && program->params[count].name)
        count++;
    return count;
}

static int64_t bound_of(double bound) {
    return bound <= -0x1p63 ? INT64_MIN : bound >= 0x1p63 ? INT64_MAX : (int64_t)bound;
}

static bool names_vertex(const json_t *value) {
    int64_t id;
    return json_is_string(value) || json_to_integer(value, &id);
}

/* One vertex may stand for a list of one. */
static bool check_vertices(struct keys *keys, const bsp_param *param) {
    const json_t *value = keys_get(keys, param->name);
    bool listed = param->type == BSP_VERTICES && json_is_array(value);
    for (size_t i = 0; value && i < (listed ? json_array_size(value) : 1); i++)
        if (!names_vertex(listed ? json_array_get(value, i) : value))
            return keys_expected(keys, param->name, value,
                                 param->type == BSP_VERTEX ? "a vertex's id or name"
                                                           : "a list of vertices' ids or names");
    return value;
}

/* A default starts at the job's folder too. */
static bool fill_path(struct params *params, struct keys *keys, const bsp_param *param) {
    const char **variable = param->value;
    const json_t *given = keys_get(keys, param->name);
    json_t *usual = given || !*variable || !**variable ? NULL : json_string(*variable);
    char *path = keys_path(keys, param->name, given ? given : usual);
    if (path)
        *variable = BUFFER_PUSH(&params->paths, char *, path);
    json_decref(usual);
    return given;
}

static bool fill(struct params *params, struct keys *keys, const bsp_param *param, struct columns *tables) {
    bool bounded = param->min < param->max;
    double least = bounded ? param->min : -INFINITY, greatest = bounded ? param->max : INFINITY;
    switch (param->type) {
    case BSP_INT:
        return keys_integer(keys, param->name,
                            bound_of(bounded && param->above_min ? floor(least) + 1 : ceil(least)),
                            bound_of(floor(greatest)), param->value);
    case BSP_REAL:
        return keys_real(keys, param->name, least, param->above_min, greatest, param->value);
    case BSP_BOOL:
        return keys_bool(keys, param->name, param->value);
    case BSP_TEXT:
        return keys_text(keys, param->name, param->value);
    case BSP_PATH:
        return fill_path(params, keys, param);
    case BSP_INPUT:
        return inputs_find(&params->inputs, param, keys, tables);
    default:
        return check_vertices(keys, param);
    }
}

void params_print_value(struct buffer *text, const bsp_param *param, bool exactly) {
    const bsp_ids *set = param->value;
    if (param->type == BSP_REAL)
        buffer_print(text, exactly ? "%a" : "%.15g", *(double *)param->value);
    else if (param->type == BSP_BOOL)
        buffer_print(text, *(bool *)param->value ? "true" : "false");
    else if (param->type == BSP_INPUT)
        buffer_print(text, "\"%s\"", ((const bsp_input *)param->value)->column);
    else if (param->type == BSP_TEXT || param->type == BSP_PATH)
        buffer_print(text, "\"%s\"", *(char **)param->value ? *(char **)param->value : "");
    else if (param->type != BSP_VERTICES)
        buffer_print(text, "%" PRId64, *(int64_t *)param->value);
    for (size_t i = 0; param->type == BSP_VERTICES && i < set->count; i++)
        buffer_print(text, "%" PRId64 ",", set->ids[i]);
}

static void note_value(struct params *params, const bsp_param *param) {
    buffer_print(&params->text, "%s=", param->name);
    params_print_value(&params->text, param, true);
    buffer_print(&params->text, "\n");
}

/* What it stands for depends on the folder, or on a header that may not have been read yet. */
static void note_as_given(struct params *params, const char *name, const json_t *value) {
    buffer_print(&params->text, "%s=", name);
    json_print(&params->text, value, JSON_ENCODE_ANY | JSON_COMPACT);
    buffer_print(&params->text, "\n");
}

bool params_fill(struct params *params, const struct plugin *plugin, const struct job *job,
                 const struct step *step, struct columns *tables, struct fault *fault) {
    const bsp_program *program = plugin->entry->program;
    *params = (struct params){0};
    buffer_print(&params->text, "\n");
    struct keys keys = {step->params, job->file, "params.", .fault = fault};
    for (const bsp_param *param = program->params; param < program->params + params_count(program); param++) {
        size_t size = size_of(param);
        buffer_append(&params->kept, param->value, size);
        bool of_vertices = param->type == BSP_VERTEX || param->type == BSP_VERTICES,
             refers = param->type == BSP_PATH || param->type == BSP_INPUT;
        if (param->type == BSP_TEXT || refers || of_vertices)
            job_take_as_text(job, step, param->name, !of_vertices);
        bool given = fill(params, &keys, param, tables);
        if (param->given)
            *param->given = given;
        if (!given && param->required)
            keys_expected(&keys, param->name, NULL, "%s", param->about ? param->about : "a value");
        bool changed = memcmp(params->kept.data + params->kept.size - size, param->value, size) != 0;
        if (given && refers)
            note_as_given(params, param->name, json_object_get(step->params, param->name));
        else if (given && (changed || param->given) && !of_vertices)
            note_value(params, param);
    }
    buffer_append(&params->kept, program->globals, program->globals_size);
    return keys_finish(&keys);
}

/* Collective. */
static bool find_vertex(const json_t *value, const struct load *load, int64_t *id) {
    char digits[32] = "";
    if (json_to_integer(value, id))
        snprintf(digits, sizeof digits, "%" PRId64, *id);
    return load_find_vertex(load, json_is_string(value) ? json_string_value(value) : digits, id);
}

static bsp_ids distinct(int64_t *ids, size_t count) {
    sort_i64(ids, count, NULL);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!kept || ids[i] != ids[kept - 1])
            ids[kept++] = ids[i];
    return (bsp_ids){kept, ids};
}

bool params_find_vertices(struct params *params, const struct plugin *plugin, const struct job *job,
                          const struct step *step, const struct load *load, struct fault *fault) {
    const bsp_program *program = plugin->entry->program;
    struct keys keys = {step->params, job->file, "params.", .fault = fault};
    for (const bsp_param *param = program->params; param < program->params + params_count(program); param++) {
        const json_t *value = keys_get(&keys, param->name);
        if (!value || (param->type != BSP_VERTEX && param->type != BSP_VERTICES))
            continue;
        size_t count = json_is_array(value) ? json_array_size(value) : 1;
        int64_t *ids = BUFFER_PUSH(&params->blocks, int64_t *, NEW(int64_t, count));
        for (size_t i = 0; i < count; i++) {
            const json_t *one = json_is_array(value) ? json_array_get(value, i) : value;
            if (json_is_real(one) && json_to_integer(one, &ids[i]) && load_spells_otherwise(load, ids[i]))
                return keys_expected(&keys, param->name, one,
                                     "a name in quotes, since the dataset also spells this number otherwise");
            if (!find_vertex(one, load, &ids[i]))
                return keys_expected(&keys, param->name, one,
                                     step->number > 1 ? "a vertex that the steps before it have left"
                                                      : "a vertex that the dataset has");
        }
        if (param->type == BSP_VERTEX)
            *(bsp_id *)param->value = ids[0];
        else
            *(bsp_ids *)param->value = distinct(ids, count);
        note_value(params, param);
    }
    return true;
}

/* A library may stay loaded after it is closed, as C++ ones often do. */
void params_free(struct params *params, const struct plugin *plugin) {
    if (params->text.data) {
        const bsp_program *program = plugin->entry->program;
        const char *at = params->kept.data;
        for (const bsp_param *param = program->params; param < program->params + params_count(program);
             at += size_of(param++))
            memcpy(param->value, at, size_of(param));
        copy_item(program->globals, at, program->globals_size);
    }
    buffer_free(&params->text);
    buffer_free(&params->kept);
    buffer_free_blocks(&params->blocks);
    buffer_free_blocks(&params->paths);
    inputs_free(&params->inputs);
}
