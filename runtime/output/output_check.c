/* What can be known about the outputs before the work starts. */
#include "output/output.h"

#include "base/memory.h"
#include "output/parts.h"
#include "output/paths.h"
#include "output/staged.h"

struct destination {
    const char *key, *path;
    struct parts parts;
};

static bool spares(const struct destination *output, const char *input, const char *what,
                   struct fault *fault) {
    if (!input || !(path_same(output->path, input) || parts_cover(&output->parts, input)))
        return true;
    return fault_set(fault, STATUS_BAD_INPUT, "%s: %s would overwrite %s, %s; expected a path of its own",
                     output->key, output->path, what, input);
}

/* A file in a folder of part files would be read as one of them the next time. */
static bool lies_outside(const struct destination *output, const char *dataset, struct fault *fault) {
    char *resolved = path_resolve(output->path), *folder = path_folder(resolved);
    char first = *path_name(resolved);
    bool inside = first != '.' && first != '_' && path_same(folder, dataset);
    memory_free(resolved);
    memory_free(folder);
    return !inside ||
           fault_set(fault, STATUS_BAD_INPUT,
                     "%s: %s would become part of the dataset, the folder %s; expected a path outside it",
                     output->key, output->path, dataset);
}

static bool spares_inputs(const struct destination *output, const struct output_inputs *inputs,
                          struct fault *fault) {
    if (path_is_stream(output->path) && !path_is_standard_output(output->path))
        return true;
    const struct dataset_spec *dataset = inputs->dataset;
    for (size_t i = 0; dataset && i < dataset->path_count; i++)
        if (!spares(output, dataset->paths[i], "the dataset", fault) ||
            !lies_outside(output, dataset->paths[i], fault))
            return false;
    return spares(output, dataset ? dataset->vertices : NULL, "the dataset's vertices file", fault) &&
           spares(output, inputs->job, "the job file", fault) &&
           spares(output, inputs->plugin, "the program", fault);
}

static bool can_write(const char *key, const char *path, struct fault *fault) {
    struct fault cause = {0};
    return staged_probe(path, &cause) || fault_set(fault, STATUS_BAD_INPUT, "%s: %s", key, cause.text);
}

static bool check_table(const struct destination *table, const struct output_inputs *inputs,
                        const struct ranks *ranks, struct fault *fault) {
    if (!table->parts.folder)
        return ranks->rank ||
               (spares_inputs(table, inputs, fault) && can_write(table->key, table->path, fault));
    char *part = parts_path(&table->parts, ranks->rank);
    bool good = spares_inputs(table, inputs, fault) && can_write(table->key, part, fault);
    memory_free(part);
    return good;
}

static bool check_report(const struct destination *report, const struct destination *table,
                         const struct output_inputs *inputs, struct fault *fault) {
    if (path_wants_parts(report->path))
        return fault_set(fault, STATUS_BAD_INPUT, "report: expected a file, but %s names a folder",
                         report->path);
    bool may_collide = table->path && !path_is_stream(table->path);
    return (!may_collide || spares(table, report->path, "the report", fault)) &&
           spares_inputs(report, inputs, fault) && can_write(report->key, report->path, fault);
}

bool output_check(const struct output_paths *paths, const struct output_inputs *inputs,
                  const struct ranks *ranks, struct fault *fault) {
    struct destination table = {"output", paths->table, {0}}, report = {"report", paths->report, {0}};
    struct fault cause = {0};
    if (!parts_open(&table.parts, table.path && path_wants_parts(table.path) ? table.path : NULL, ranks,
                    &cause))
        fault_record(fault, STATUS_BAD_INPUT, "%s: %s", table.key, cause.text);
    else if ((!table.path || check_table(&table, inputs, ranks, fault)) && report.path && ranks->rank == 0)
        check_report(&report, &table, inputs, fault);
    bool good = ranks_agree(ranks, fault);
    parts_close(&table.parts, false, ranks);
    return good;
}
