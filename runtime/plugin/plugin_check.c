/* The rules that a program's descriptor must keep. Each check returns the rule that is broken, or NULL. */
#include "plugin/plugin.h"
#include "program/message.h"

static bool is_real(bsp_type type) {
    return type == BSP_REAL || type == BSP_FLOAT;
}

static bool is_number(bsp_type type) {
    return type >= BSP_INT && type <= BSP_FLOAT;
}

static const char *check_param(const bsp_program *program, int place) {
    const bsp_param *param = &program->params[place];
    if ((param->type < BSP_INT || param->type > BSP_VERTICES || param->type == BSP_INT32 ||
         param->type == BSP_FLOAT) &&
        param->type != BSP_PATH && param->type != BSP_INPUT)
        return "its type must be BSP_INT, BSP_REAL, BSP_BOOL, BSP_TEXT, BSP_PATH, BSP_VERTEX, BSP_VERTICES "
               "or BSP_INPUT";
    const bsp_input *input = param->type == BSP_INPUT ? param->value : NULL;
    if (input && !is_real(input->type) && input->type != BSP_INT && input->type != BSP_LABEL)
        return "its bsp_input's type must be BSP_REAL, BSP_FLOAT, BSP_INT or BSP_LABEL";
    for (int other = 0; other < place; other++)
        if (strcmp(program->params[other].name, param->name) == 0)
            return "another has its name";
        else if (input && program->params[other].value == input)
            return "another has its bsp_input";
    return param->value ? NULL : "it needs the address of a variable";
}

static const char *check_combining(const bsp_channel *c) {
    bool built_in = c->combiner >= BSP_SUM;
    if ((unsigned)c->combiner > BSP_OR || (unsigned)c->direction > BSP_BOTH ||
        (unsigned)c->weight > BSP_MULTIPLY_WEIGHT)
        return "its combiner, direction or weight is none of bsprun.h's";
    if (built_in && (!is_number(c->type) || c->combine || (c->combiner == BSP_OR && is_real(c->type))))
        return "BSP_SUM, BSP_MIN and BSP_MAX are for numbers, BSP_OR for integers, and none goes with "
               "`combine`";
    if (c->improving && (c->lookup || (c->combiner != BSP_MIN && c->combiner != BSP_MAX)))
        return "`improving` needs BSP_MIN or BSP_MAX, and no `lookup`";
    if (c->weight && !is_real(c->type) &&
        !(c->type == BSP_STRUCT && c->size && c->size % sizeof(double) == 0))
        return "a weight acts on a real, or on a struct that starts with a double";
    return (c->combine || c->lookup) && !is_number(c->type) && c->type != BSP_STRUCT
               ? "`combine` and `lookup` are for numbers and structs"
               : NULL;
}

static const char *check_vector(const struct plugin *plugin, const bsp_channel *c) {
    bool kept = c->type == BSP_FLOATS && c->combiner == BSP_UNORDERED && !c->weight;
    if ((c->combiner != BSP_SUM && !kept) || c->combine || c->lookup || c->improving ||
        (unsigned)c->direction > BSP_BOTH || (c->weight && c->weight != BSP_MULTIPLY_WEIGHT))
        return "vectors are combined by BSP_SUM alone, and weighed by BSP_MULTIPLY_WEIGHT alone; floats "
               "without a weight may be BSP_UNORDERED";
    return plugin->settled && (!c->width || !c->size || c->size > MOST_VECTOR_BYTES)
               ? "its `width` must point to a number from 1 to 16384 for floats, or to 8192 for reals"
               : NULL;
}

static const char *check_groups_or_draws(const bsp_channel *c, unsigned view) {
    if (c->combine || c->lookup || c->improving || c->receive || (unsigned)c->direction > BSP_BOTH)
        return "groups and draws take a direction of bsprun.h's, and no `combine`, `lookup`, `improving` or "
               "`receive`";
    if (c->type == BSP_GROUPS)
        return (c->combiner && c->combiner != BSP_SUM) || c->weight
                   ? "groups take no combiner but BSP_SUM, and no `weight`: they see the view's"
                   : NULL;
    if (c->combiner || c->direction == BSP_BOTH || view & BSP_ANY_ORDER)
        return "draws take no combiner, go by BSP_OUT or BSP_IN, and need a view without BSP_ANY_ORDER";
    return c->weight && (c->weight != BSP_MULTIPLY_WEIGHT || !(view & BSP_NONNEGATIVE))
               ? "draws are weighed by BSP_MULTIPLY_WEIGHT alone, in a view that is BSP_NONNEGATIVE"
               : NULL;
}

static const char *check_channel(const struct plugin *plugin, const bsp_channel *c) {
    if (c->type == BSP_GROUPS || c->type == BSP_DRAWS)
        return check_groups_or_draws(c, plugin->program.view);
    bool lists = c->type == BSP_LIST || c->type == BSP_NEIGHBORS;
    if (!is_number(c->type) && (c->type < BSP_SIGNAL || c->type > BSP_REALS))
        return "no message can have its type";
    if ((c->type == BSP_STRUCT || c->type == BSP_LIST) && (!c->size || c->size > MOST_STRUCT_BYTES))
        return "its `size` must be from 1 to 16384";
    if (c->receive && !lists)
        return "`receive` is for BSP_LIST and BSP_NEIGHBORS";
    if (c->type == BSP_NEIGHBORS && !view_is_simple(plugin->program.view))
        return "BSP_NEIGHBORS needs a view that is BSP_SIMPLE or BSP_ORIENTED";
    if (c->weight && !view_is_weighted(plugin->program.view) && !(plugin->program.view & BSP_RECIPROCITY))
        return "a `weight` needs a view that is BSP_WEIGHTED or BSP_NONNEGATIVE";
    if (c->lookup && (c->offset > plugin_program(plugin).state_size ||
                      message_size(c) > plugin_program(plugin).state_size - c->offset))
        return "the member that it looks up lies outside the state";
    return type_is_vector(c->type) ? check_vector(plugin, c) : check_combining(c);
}

static const char *check_aggregator(const bsp_aggregator *a) {
    bool list = a->type == BSP_LIST;
    bsp_type type = list ? a->item : a->type;
    if (type != BSP_INT && type != BSP_REAL && type != BSP_VERTEX)
        return "its type must be BSP_INT, BSP_REAL or BSP_VERTEX, or BSP_LIST with such an `item`";
    if (list && !a->result)
        return "a list needs a `result`";
    bool known = a->combiner >= BSP_SUM && a->combiner <= (type == BSP_REAL ? BSP_MAX : BSP_OR);
    return known || (list && !a->combiner)
               ? NULL
               : "its combiner must be BSP_SUM, BSP_MIN, BSP_MAX or, for integers, BSP_OR";
}

static const char *check_column(const struct plugin *plugin, const bsp_column *column) {
    if (!is_number(column->type) && column->type != BSP_BOOL)
        return "its type must be a number's, BSP_VERTEX or BSP_BOOL";
    if (column->length && !column_is_vector(column))
        return "a `length` is for a vector, which has a `width`";
    if (column_is_vector(column) && !plugin->settled)
        return NULL;
    if (column_is_vector(column) && (*column->width < 1 || *column->width > MOST_VECTOR_BYTES))
        return "its `width` must point to a number from 1 to 65536";
    size_t size = column_size(column), row = plugin_row_size(plugin);
    return column->offset > row || size > row - column->offset ? "it lies outside the state, or the row"
                                                               : NULL;
}

static bool keeps(const struct plugin *plugin, const char *what, int place, const char *rule,
                  struct fault *fault) {
    return !rule || fault_set(fault, STATUS_BAD_INPUT, "program: %s: %s %d is declared wrongly: %s",
                              plugin->path, what, place, rule);
}

/* Such a program may need a state whose size the compiler could not know. */
static bool has_vectors(const bsp_program *program) {
    bool any = program_has_vector_column(program);
    for (int i = 0; i < BSP_MAX_DECLARED; i++)
        any |= type_is_vector(program->channels[i].type) ||
               (program->params[i].type == BSP_INPUT && program->params[i].value &&
                ((const bsp_input *)program->params[i].value)->vector);
    return any;
}

bool plugin_check(const struct plugin *plugin, struct fault *fault) {
    const bsp_program *p = &plugin->program;
    const char *gap = "the one before it is not declared";
    for (int i = 0; i < BSP_MAX_DECLARED && p->params[i].name; i++)
        keeps(plugin, "parameter", i, check_param(p, i), fault);
    for (int i = 0; i < BSP_MAX_DECLARED; i++) {
        if (p->channels[i].type)
            keeps(plugin, "channel", i,
                  i && !p->channels[i - 1].type ? gap : check_channel(plugin, &p->channels[i]), fault);
        if (p->aggregators[i].type)
            keeps(plugin, "aggregator", i,
                  i && !p->aggregators[i - 1].type ? gap : check_aggregator(&p->aggregators[i]), fault);
    }
    for (int i = 0; i < BSP_MAX_DECLARED && p->columns[i].name; i++)
        keeps(plugin, "column", i, check_column(plugin, &p->columns[i]), fault);
    if ((p->state_size > plugin->entry->state_size && !has_vectors(p)) ||
        p->state_size % plugin->entry->state_alignment)
        fault_record(fault, STATUS_BAD_INPUT,
                     "program: %s: expected a `state_size` within the state, and a multiple of its alignment",
                     plugin->path);
    if (p->view & BSP_ANY_ORDER && p->edge_size)
        fault_record(fault, STATUS_BAD_INPUT,
                     "program: %s: edges with a state keep their order, so expected no BSP_ANY_ORDER beside "
                     "`edge_size`",
                     plugin->path);
    if (p->view >= 2 * BSP_ANY_ORDER || !p->globals != !p->globals_size ||
        plugin->entry->state_alignment > alignof(max_align_t))
        fault_record(fault, STATUS_BAD_INPUT,
                     "program: %s: expected a view of bsprun.h's flags, `globals` together with "
                     "`globals_size`, and a state aligned to at most %zu bytes",
                     plugin->path, alignof(max_align_t));
    return !fault->status;
}

static struct buffer describe_all(const struct program *program) {
    const bsp_program *declared = program->declared;
    struct buffer text = {0};
    program_describe(program, &text);
    program_describe_details(program, &text);
    buffer_print(&text, "hooks %d %d %d\n", !!declared->start, !!declared->master, !!declared->leave);
    for (int i = 0; i < program->aggregator_count; i++)
        buffer_print(&text, "result %d\n", !!declared->aggregators[i].result);
    for (int i = 0; i < BSP_MAX_DECLARED && declared->columns[i].name; i++)
        buffer_print(&text, "column %d %zu %d\n", declared->columns[i].type,
                     column_items(&declared->columns[i]), column_may_lack(&declared->columns[i]));
    return text;
}

bool plugin_check_ranks_agree(const struct plugin *plugin, const struct ranks *ranks, struct fault *fault) {
    struct program program = plugin_program(plugin);
    struct buffer own = describe_all(&program), first = describe_all(&program);
    ranks_broadcast_buffer(ranks, 0, &first);
    if (own.size != first.size || memcmp(own.data, first.data, own.size) != 0)
        fault_record(fault, STATUS_BAD_INPUT,
                     "program: %s declares one thing on rank 0 and another on rank %d; expected the same "
                     "build on every machine, and a `setup` that does the same on each",
                     plugin->path, ranks->rank);
    buffer_free(&own);
    buffer_free(&first);
    return ranks_agree(ranks, fault);
}
