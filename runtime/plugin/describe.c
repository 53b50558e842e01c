#include "plugin/describe.h"

#include "job/json_text.h"
#include "plugin/params.h"

static const char *const types[] = {[BSP_INT] = "integer",   [BSP_REAL] = "real",
                                    [BSP_VERTEX] = "vertex", [BSP_INT32] = "integer",
                                    [BSP_FLOAT] = "real",    [BSP_BOOL] = "true or false",
                                    [BSP_TEXT] = "text",     [BSP_VERTICES] = "list of vertices",
                                    [BSP_PATH] = "path"};

static const char *type_of(const bsp_param *param) {
    static const char *const inputs[2][2] = {{"a column of the vertices", "a column of the edges"},
                                             {"columns of the vertices", "columns of the edges"}};
    const bsp_input *input = param->value;
    return param->type == BSP_INPUT ? inputs[input->vector][input->edges] : types[param->type];
}

static bool has_default(const bsp_param *param) {
    return !param->required && !param->given && param->type != BSP_VERTICES &&
           (param->type != BSP_INPUT || ((const bsp_input *)param->value)->column);
}

static void print_param(struct buffer *text, const bsp_param *param) {
    buffer_print(text, "  %-12s %s (%s", param->name, param->about ? param->about : "", type_of(param));
    if (param->min < param->max)
        buffer_print(text, isfinite(param->max) ? ", %s %g to %g" : ", %s %g",
                     param->above_min ? "above" : "from", param->min, param->max);
    buffer_print(text, "; %s", param->required ? "required" : has_default(param) ? "default " : "optional");
    if (has_default(param))
        params_print_value(text, param, false);
    buffer_print(text, ")\n");
}

void describe_as_text(const struct plugin *plugin, struct buffer *text) {
    const bsp_program *program = &plugin->program;
    buffer_print(text, "%s: %s\n\nParameters%s\n", plugin->name, program->about ? program->about : "",
                 program->params[0].name ? ":" : ": none");
    for (int i = 0; i < params_count(program); i++)
        print_param(text, &program->params[i]);
    buffer_print(text, "\nColumns:\n%s", program->row_size ? "" : "  id           vertex\n");
    for (int i = 0; i < program_count_columns(program); i++)
        buffer_print(text, "  %-12s %s%s\n", program->columns[i].name, types[program->columns[i].type],
                     column_is_vector(&program->columns[i]) ? ", a vector" : "");
    const char *lead = "\nResult: ";
    for (int i = 0; i < BSP_MAX_DECLARED && program->aggregators[i].type; i++) {
        if (program->aggregators[i].result) {
            buffer_print(text, "%s%s%s", lead, program->aggregators[i].result,
                         program->aggregators[i].type == BSP_LIST ? " (a list)" : "");
            lead = ", ";
        }
    }
    buffer_print(text, "%s", *lead == ',' ? "\n" : "");
}

/* The default is text, since JSON has no infinity. */
static json_t *json_param(const bsp_param *param) {
    struct buffer usual = {0};
    if (has_default(param))
        params_print_value(&usual, param, false);
    json_t *json = json_pack("{so ss so sb so}", "name", json_words(param->name), "type", type_of(param),
                             "about", json_words(param->about), "required", param->required, "default",
                             usual.size ? json_words(usual.data) : json_null());
    buffer_free(&usual);
    return json;
}

json_t *describe_as_json(const struct plugin *plugin) {
    const bsp_program *program = &plugin->program;
    json_t *params = json_array(), *columns = json_array(), *results = json_array();
    for (int i = 0; i < params_count(program); i++)
        json_array_append_new(params, json_param(&program->params[i]));
    for (int i = 0; i < program_count_columns(program); i++)
        json_array_append_new(columns, json_words(program->columns[i].name));
    for (int i = 0; i < BSP_MAX_DECLARED && program->aggregators[i].type; i++)
        if (program->aggregators[i].result)
            json_array_append_new(results, json_words(program->aggregators[i].result));
    struct buffer text = {0};
    describe_as_text(plugin, &text);
    json_t *json = json_pack("{so so so so so so}", "name", json_words(plugin->name), "about",
                             json_words(program->about), "parameters", params, "columns", columns, "results",
                             results, "text", json_words(text.data));
    buffer_free(&text);
    return json;
}
