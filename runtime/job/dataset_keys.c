#include "job/dataset_keys.h"

#include "base/memory.h"
#include "job/table_keys.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

const char *const format_names[] = {"",       "edges", "mtx",       "metis",   "dimacs",
                                    "giraph", "bspg",  "adjacency", "parquet", NULL};
const char *const generator_names[] = {"", "kronecker", "powerlaw", "grid", "cliques", "dag", NULL};
const char *const repeats_names[] = {"min", "sum", "keep", NULL};
const char *const role_names[] = {"source", "target", "weight", NULL};

enum { GREATEST_SCALE = 42, GREATEST_EDGE_FACTOR = 1 << 20 };
#define MOST_GENERATED (INT64_C(1) << 48)

static enum choice choice_at(struct keys *keys, const char *key) {
    bool truth = false;
    return !keys_bool(keys, key, &truth) ? CHOICE_UNSET : truth ? CHOICE_YES : CHOICE_NO;
}

static void require_integer(struct keys *keys, const char *key, int64_t greatest, int64_t *integer) {
    if (!keys_integer(keys, key, 1, greatest, integer))
        keys_expected(keys, key, NULL, "a whole number");
}

static void require_real(struct keys *keys, const char *key, double greatest, double *real) {
    if (!keys_real(keys, key, 0, false, greatest, real))
        keys_expected(keys, key, NULL, "a number");
}

static void parse_generator(struct generator_spec *g, struct keys *keys) {
    g->seed = 1;
    keys_integer(keys, "seed", INT64_MIN, INT64_MAX, &g->seed);
    keys_integer(keys, "weights", 1, MOST_GENERATED, &g->weights);
    if (g->kind == GENERATE_KRONECKER) {
        g->edge_factor = 16;
        require_integer(keys, "scale", GREATEST_SCALE, &g->scale);
        keys_integer(keys, "edge_factor", 1, GREATEST_EDGE_FACTOR, &g->edge_factor);
    } else if (g->kind == GENERATE_GRID) {
        require_integer(keys, "width", INT32_MAX, &g->width);
        require_integer(keys, "height", INT32_MAX, &g->height);
    } else if (g->kind == GENERATE_CLIQUES) {
        require_integer(keys, "count", INT32_MAX, &g->count);
        require_integer(keys, "size", INT32_MAX, &g->size);
    } else {
        require_integer(keys, "vertices", MOST_GENERATED, &g->vertices);
    }
    if (g->kind == GENERATE_POWERLAW)
        require_real(keys, "degree", (double)g->vertices, &g->degree);
    if (g->kind == GENERATE_DAG) {
        g->values = 10;
        require_real(keys, "percent", 100, &g->percent);
        keys_integer(keys, "values", 1, MOST_GENERATED, &g->values);
    }
}

static char **parse_paths(size_t *count, struct keys *keys, const char *key, const json_t *value) {
    *count = json_is_array(value) ? json_array_size(value) : value != NULL;
    char **paths = NEW_ZEROED(char *, *count);
    for (size_t i = 0; i < *count; i++)
        paths[i] = keys_path(keys, key, json_is_array(value) ? json_array_get(value, i) : value);
    if (!*count)
        keys_expected(keys, key, value, "a path, or a list of paths");
    return paths;
}

static void parse_columns(struct dataset_spec *spec, struct keys *outer) {
    const json_t *object = keys_get(outer, "columns");
    if (object && !json_is_object(object))
        keys_expected(outer, "columns", object, "an object such as {\"source\": \"from\", \"target\": 2}");
    struct keys keys = {object, outer->file, "dataset.columns.", .fault = outer->fault};
    for (int role = 0; role < COLUMN_ROLES; role++)
        table_spec_parse_column(&spec->edge_table, (enum column_role)role, &keys, role_names[role]);
    keys_finish(&keys);
}

static void parse_files(struct dataset_spec *spec, struct keys *keys) {
    static const char *const id_kinds[] = {"", "integer", "name", NULL};
    spec->paths = parse_paths(&spec->path_count, keys, "path", keys_get(keys, "path"));
    spec->format = (enum format)keys_choice(keys, "format", format_names);
    spec->ids = (enum id_kind)keys_choice(keys, "ids", id_kinds);
    table_spec_parse(&spec->edge_table, keys);
    parse_columns(spec, keys);
}

static void parse_vertices(struct dataset_spec *spec, struct keys *outer) {
    const json_t *value = keys_get(outer, "vertices");
    struct keys keys = {value, outer->file, "dataset.vertices.", .fault = outer->fault};
    if (json_is_object(value)) {
        spec->vertices = parse_paths(&spec->vertex_path_count, &keys, "path", keys_get(&keys, "path"));
        table_spec_parse_column(&spec->vertex_table, COLUMN_SOURCE, &keys, "id");
        table_spec_parse_column(&spec->vertex_table, COLUMN_WEIGHT, &keys, "value");
        table_spec_parse(&spec->vertex_table, &keys);
        keys_finish(&keys);
    } else if (value) {
        spec->vertices = parse_paths(&spec->vertex_path_count, outer, "vertices", value);
    }
    table_spec_inherit(&spec->vertex_table, &spec->edge_table);
}

bool dataset_spec_parse(struct dataset_spec *spec, const json_t *value, const char *file,
                        struct fault *fault) {
    *spec = (struct dataset_spec){0};
    struct keys keys = {value, file, json_is_object(value) ? "dataset." : "", .fault = fault};
    if (!json_is_object(value)) {
        spec->paths = parse_paths(&spec->path_count, &keys, "dataset", value);
        return !fault->status;
    }
    spec->generator.kind = (enum generator_kind)keys_choice(&keys, "generate", generator_names);
    if (fault->status)
        return false;
    if (spec->generator.kind)
        parse_generator(&spec->generator, &keys);
    else
        parse_files(spec, &keys);
    spec->directed = choice_at(&keys, "directed");
    if (spec->generator.kind != GENERATE_DAG && spec->generator.kind != GENERATE_POWERLAW)
        parse_vertices(spec, &keys);
    spec->drop_loops = choice_at(&keys, "loops") == CHOICE_NO;
    spec->repeats = (enum repeats)keys_choice(&keys, "repeats", repeats_names);
    return keys_finish(&keys);
}

static void print_path(struct buffer *text, const char *path) {
    char *real = realpath(path, NULL);
    const char *shown = real ? real : path;
    buffer_print(text, " %zu:%s", strlen(shown), shown);
    free(real);
}

char *dataset_spec_identity(const struct dataset_spec *spec) {
    const struct generator_spec *g = &spec->generator;
    struct buffer text = {0};
    int64_t numbers[] = {g->kind,        g->seed,     g->weights,       g->scale,
                         g->edge_factor, g->vertices, g->width,         g->height,
                         g->count,       g->size,     g->values,        spec->format,
                         spec->directed, spec->ids,   spec->drop_loops, spec->repeats};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        buffer_print(&text, "%" PRId64 " ", numbers[i]);
    buffer_print(&text, "%a %a", g->degree, g->percent);
    table_spec_print(&spec->edge_table, &text);
    table_spec_print(&spec->vertex_table, &text);
    buffer_print(&text, " %zu", spec->path_count);
    for (size_t i = 0; dataset_path_at(spec, i); i++)
        print_path(&text, dataset_path_at(spec, i));
    return text.data;
}

void dataset_spec_free(struct dataset_spec *spec) {
    text_list_free(&(struct text_list){spec->paths, spec->path_count});
    text_list_free(&(struct text_list){spec->vertices, spec->vertex_path_count});
    for (size_t i = 0; i < spec->copy_count; i++)
        close(spec->copies[i].descriptor);
    memory_free(spec->copies);
    table_spec_free(&spec->edge_table);
    table_spec_free(&spec->vertex_table);
    *spec = (struct dataset_spec){0};
}
