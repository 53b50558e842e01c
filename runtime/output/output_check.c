/* What can be known about the outputs before the work starts. */
#include "output/output.h"

#include "base/memory.h"
#include "output/parts.h"
#include "output/paths.h"
#include "output/staged.h"
#include "read/listing.h"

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
    bool inside = listing_takes(path_name(resolved)) && path_same(folder, dataset);
    memory_free(resolved);
    memory_free(folder);
    return !inside ||
           fault_set(fault, STATUS_BAD_INPUT,
                     "%s: %s would become part of the dataset, the folder %s; expected a path outside it",
                     output->key, output->path, dataset);
}

static bool spares_each(const struct destination *output, const struct buffer *inputs, const char *what,
                        struct fault *fault) {
    for (size_t i = 0; inputs && i < BUFFER_COUNT(inputs, char *); i++)
        if (!spares(output, BUFFER_ITEMS(inputs, char *)[i], what, fault))
            return false;
    return true;
}

static bool spares_inputs(const struct destination *output, const struct output_inputs *inputs,
                          struct fault *fault) {
    if (path_is_stream(output->path) && !path_is_standard_output(output->path))
        return true;
    const struct dataset_spec *dataset = inputs->dataset;
    const char *path;
    for (size_t i = 0; dataset && (path = dataset_path_at(dataset, i)); i++)
        if (!spares(output, path, i < dataset->path_count ? "the dataset" : "the dataset's vertices file",
                    fault) ||
            !lies_outside(output, path, fault))
            return false;
    return spares(output, inputs->job, "the job file", fault) &&
           spares_each(output, inputs->plugins, "the program", fault) &&
           spares_each(output, inputs->others, "a parameter's file", fault);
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

static bool spares_output(const struct destination *table, const struct destination *other, const char *what,
                          struct fault *fault) {
    return !table->path || !other->path || path_is_stream(table->path) ||
           spares(table, other->path, what, fault);
}

static bool check_report(const struct destination *report, const struct destination *tables,
                         const struct output_inputs *inputs, struct fault *fault) {
    if (path_wants_parts(report->path))
        return fault_set(fault, STATUS_BAD_INPUT, "report: expected a file, but %s names a folder",
                         report->path);
    return spares_output(&tables[OF_VERTICES], report, "the report", fault) &&
           spares_output(&tables[OF_EDGES], report, "the report", fault) &&
           spares_inputs(report, inputs, fault) && can_write(report->key, report->path, fault);
}

/* Collective. */
static bool open_parts(struct destination *table, const struct ranks *ranks, struct fault *fault) {
    struct fault cause = {0};
    return parts_open(&table->parts, table->path && path_wants_parts(table->path) ? table->path : NULL, ranks,
                      &cause) ||
           fault_set(fault, STATUS_BAD_INPUT, "%s: %s", table->key, cause.text);
}

bool output_check(const struct output_paths *paths, const struct output_inputs *inputs,
                  const struct ranks *ranks, struct fault *fault) {
    struct destination tables[] = {{"output", paths->tables[OF_VERTICES], {0}},
                                   {"edges_output", paths->tables[OF_EDGES], {0}}},
                       report = {"report", paths->report, {0}}, *vertices = &tables[OF_VERTICES],
                       *edges = &tables[OF_EDGES];
    if (open_parts(vertices, ranks, fault) && open_parts(edges, ranks, fault) &&
        (!vertices->path || check_table(vertices, inputs, ranks, fault)) &&
        (!edges->path || check_table(edges, inputs, ranks, fault)) &&
        spares_output(edges, vertices, "the output", fault) &&
        spares_output(vertices, edges, "the edges' output", fault) && report.path && ranks->rank == 0)
        check_report(&report, tables, inputs, fault);
    bool good = ranks_agree(ranks, fault);
    parts_close(&edges->parts, false, ranks);
    parts_close(&vertices->parts, false, ranks);
    return good;
}
