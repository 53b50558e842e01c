/* What a descriptor may do, but most likely does by mistake. Such plugins have always run, and must go on
 * running. */
#include "plugin/plugin.h"

static bool covers(const bsp_column *column, size_t byte) {
    return byte >= column->offset && byte - column->offset < column_size(column);
}

/* Columns that are present at different times may share a member. */
static bool overlap(const bsp_column *one, const bsp_column *other) {
    bool take_turns = one->present && other->present && one->present != other->present;
    return !take_turns && (covers(one, other->offset) || covers(other, one->offset));
}

static void warn_of_clashes(const struct plugin *plugin, int count, struct console *console) {
    const bsp_column *columns = plugin->program.columns;
    for (int i = 0; i < count; i++) {
        int sharing = 0, namesake = 0;
        while (sharing < i && !overlap(&columns[sharing], &columns[i]))
            sharing++;
        while (namesake < i && strcmp(columns[namesake].name, columns[i].name) != 0)
            namesake++;
        if (sharing < i)
            console_warn(console,
                         "%s: the columns \"%s\" and \"%s\" show the same bytes; give each its `offset`, "
                         "with offsetof",
                         plugin->name, columns[sharing].name, columns[i].name);
        if (namesake < i || (!plugin->program.row_size && strcmp(columns[i].name, "id") == 0))
            console_warn(console, "%s: the table has two columns named \"%s\"", plugin->name,
                         columns[i].name);
    }
}

/* A C compiler drops the columns beyond the last, with a mere warning. Their only trace is what they would
 * have shown. */
static void warn_of_lost_columns(const struct plugin *plugin, struct console *console) {
    const bsp_column *columns = plugin->program.columns;
    for (size_t byte = 0; byte < plugin_row_size(plugin); byte++) {
        bool shown = false;
        for (int i = 0; i < BSP_MAX_DECLARED; i++)
            shown |= covers(&columns[i], byte);
        if (!shown) {
            console_warn(console,
                         "%s: it has all the %d columns that a program may declare, and none shows byte %zu; "
                         "if it declares more, they are missing from the table",
                         plugin->name, BSP_MAX_DECLARED, byte);
            return;
        }
    }
}

static void warn_of_gaps(const struct plugin *plugin, struct console *console) {
    const bsp_program *p = &plugin->program;
    for (int i = 1; i < BSP_MAX_DECLARED; i++) {
        if (!p->columns[i - 1].name && p->columns[i].name)
            console_warn(console, "%s: column %d has no name, so the columns from \"%s\" on are ignored",
                         plugin->name, i - 1, p->columns[i].name);
        if (!p->params[i - 1].name && p->params[i].name)
            console_warn(console,
                         "%s: parameter %d has no name, so the parameters from \"%s\" on are ignored",
                         plugin->name, i - 1, p->params[i].name);
    }
}

static void warn_of_lost_results(const struct plugin *plugin, struct console *console) {
    const bsp_aggregator *aggregators = plugin->program.aggregators;
    for (int i = 0; i < BSP_MAX_DECLARED && aggregators[i].type; i++) {
        for (int other = 0; other < i && aggregators[i].result; other++) {
            if (aggregators[other].result && strcmp(aggregators[other].result, aggregators[i].result) == 0) {
                console_warn(
                    console,
                    "%s: the aggregators %d and %d are both the result \"%s\", and the report holds only one",
                    plugin->name, other, i, aggregators[i].result);
                break;
            }
        }
    }
}

void plugin_warn(const struct plugin *plugin, struct console *console) {
    int columns = 0;
    while (columns < BSP_MAX_DECLARED && plugin->program.columns[columns].name)
        columns++;
    warn_of_clashes(plugin, columns, console);
    if (columns == BSP_MAX_DECLARED)
        warn_of_lost_columns(plugin, console);
    warn_of_gaps(plugin, console);
    warn_of_lost_results(plugin, console);
}
