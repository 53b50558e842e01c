/* The job's `dataset`, checked, with its paths resolved. */
#ifndef JOB_DATASET_SPEC_H
#define JOB_DATASET_SPEC_H

#include "base/text.h"
#include "job/condition.h"

#include <stdint.h>
#include <string.h>

enum choice { CHOICE_UNSET, CHOICE_NO, CHOICE_YES };
enum format {
    FORMAT_UNSET,
    FORMAT_EDGES,
    FORMAT_MTX,
    FORMAT_METIS,
    FORMAT_DIMACS,
    FORMAT_GIRAPH,
    FORMAT_BSPG,
    FORMAT_ADJACENCY,
    FORMAT_PARQUET
};
enum id_kind { IDS_UNSET, IDS_INTEGER, IDS_NAME };
enum repeats { REPEATS_MIN, REPEATS_SUM, REPEATS_KEEP };
enum column_role { COLUMN_SOURCE, COLUMN_TARGET, COLUMN_WEIGHT, COLUMN_ROLES };

enum generator_kind {
    GENERATE_NOTHING,
    GENERATE_KRONECKER,
    GENERATE_POWERLAW,
    GENERATE_GRID,
    GENERATE_CLIQUES,
    GENERATE_DAG
};

/* As a job writes them; each list ends in NULL. */
extern const char *const format_names[], *const generator_names[], *const repeats_names[],
                                                                       *const role_names[];

/* Defaults are filled in, and each number that the kind uses is in range. */
struct generator_spec {
    enum generator_kind kind;
    int64_t seed;
    int64_t weights; /* 0: none */
    int64_t scale, edge_factor, vertices, width, height, count, size, values;
    double degree, percent;
};

enum { MOST_COLUMNS_READ = 16384 };

/* By name, by position from 1, or neither. */
struct column_spec {
    char *name;
    int position;
    bool none; /* no column has the role */
};

/* One character in UTF-8, and a NUL. */
enum { SEPARATOR_BYTES = 5 };

/* How a table is written. What is zero is left to the file. */
struct table_spec {
    char separator[SEPARATOR_BYTES]; /* " " for any blanks */
    char *encoding, *comments;
    enum choice header;
    char decimal;
    struct text_list column_names, missing;
    struct conditions where;
    struct column_spec columns[COLUMN_ROLES]; /* of vertices, the source is the id and the weight the value */
};

static inline bool column_is_stated(const struct column_spec *column) {
    return column->name || column->position || column->none;
}

static inline bool table_states_columns(const struct table_spec *table) {
    return column_is_stated(&table->columns[COLUMN_SOURCE]) ||
           column_is_stated(&table->columns[COLUMN_TARGET]) ||
           column_is_stated(&table->columns[COLUMN_WEIGHT]);
}

/* A file that holds all that came through a pipe. It has no name but that of its descriptor. */
struct pipe_copy {
    const char *pipe;
    int descriptor;
    char path[32];
};

struct dataset_spec {
    char **paths; /* files or folders; none for a generator */
    size_t path_count;
    char **vertices; /* likewise, or NULL */
    size_t vertex_path_count;
    struct generator_spec generator;
    enum format format;
    enum choice directed;
    enum id_kind ids;
    struct table_spec edge_table, vertex_table;
    bool drop_loops;
    enum repeats repeats;
    struct pipe_copy *copies; /* none at first */
    size_t copy_count;
};

/* What to open for one of the dataset's paths. */
static inline const char *dataset_source(const struct dataset_spec *spec, const char *path) {
    for (size_t i = 0; i < spec->copy_count; i++)
        if (strcmp(spec->copies[i].pipe, path) == 0)
            return spec->copies[i].path;
    return path;
}

/* The edges' paths, and then those of the vertices. Past the last, it is NULL. */
static inline const char *dataset_path_at(const struct dataset_spec *spec, size_t place) {
    if (place < spec->path_count)
        return spec->paths[place];
    return place - spec->path_count < spec->vertex_path_count ? spec->vertices[place - spec->path_count]
                                                              : NULL;
}

#endif
