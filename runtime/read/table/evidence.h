/* A table while it is judged: its first rows, what is known of them so far, and the means to speak of them.
 */
#ifndef READ_TABLE_EVIDENCE_H
#define READ_TABLE_EVIDENCE_H

#include "read/cells/far_rows.h"
#include "read/sample/profile.h"
#include "read/table/findings.h"

/* What the judge is told about a table. */
struct question {
    const struct input *input;
    const struct dataset_spec *spec;
    const struct table_spec *keys;
    const struct dialect *first; /* of the table's first file with rows, or NULL if this may be it */
    const struct dialect *edges; /* for a table of vertices */
    bool want_weights;
    bool has_preamble; /* its comments show that it is an edge list */
    bool has_long_ids; /* somewhere, there is an id that needs all 64 bits */
    struct findings *findings;
    enum table_kind table;
    struct columns *columns; /* the dataset's, of that table; or NULL */
    const struct part *part; /* if the file is Parquet, of which the input has only the path */
    struct text_list later;  /* the table's files after this one */
};

/* What a column's role rests on. */
enum ground { BY_PLACE, BY_NAME, BY_JOB };

struct evidence {
    struct question asked;
    struct dialect *dialect; /* the answer so far */
    struct sample sample;
    const struct row *header; /* the columns' names: a row of the sample, a comment, the job's, or NULL */
    int first;                /* the first row of the sample that is data */
    int shift;                /* R leaves its column of row names without a heading */
    int lead;                 /* the columns before any that could be an end */
    enum ground grounds[COLUMN_ROLES];
    bool doubted; /* a warning has questioned the table's shape, and one is enough */

    struct row made_header;
    struct buffer profiles;
    struct far_rows far; /* those of the sample that do not lie in the head */
};

void evidence_init(struct evidence *e, const struct question *question, struct dialect *dialect);
void evidence_free(struct evidence *e);

/* For a header that is no row of the sample: an empty row with room for its fields. */
struct row *evidence_make_header(struct evidence *e);

/* Call it only once `first` is settled. */
const struct profile *evidence_column(struct evidence *e, int column);

/* After rows have left the sample. */
void evidence_forget_profiles(struct evidence *e);

static inline struct field evidence_heading(const struct evidence *e, int column) {
    return e->header ? row_field(e->header, column - e->shift) : field_of("");
}

static inline int evidence_width(const struct evidence *e) {
    return (int)LESSER(e->dialect->width, MOST_COLUMNS_READ);
}

/* The columns that may have a role by their place. */
static inline int evidence_placed_width(const struct evidence *e) {
    return e->asked.part ? e->asked.part->placed : evidence_width(e);
}

/* Whether it holds numbers alone. A type says that without a look at the rows. */
static inline bool evidence_is_numeric(struct evidence *e, int column) {
    return e->asked.part ? part_has_numbers(e->asked.part, column)
                         : profile_is_numeric(evidence_column(e, column));
}

static inline int evidence_rows(const struct evidence *e) {
    return e->sample.count - e->first;
}

static inline bool evidence_is_taken(const struct evidence *e, int column) {
    const int *columns = e->dialect->columns;
    return column == columns[COLUMN_SOURCE] || column == columns[COLUMN_TARGET] ||
           column == columns[COLUMN_WEIGHT];
}

static inline bool evidence_has_stated_end(const struct evidence *e) {
    return e->grounds[COLUMN_SOURCE] == BY_JOB || e->grounds[COLUMN_TARGET] == BY_JOB;
}

static inline double evidence_overlap(struct evidence *e, const int columns[2]) {
    return profiles_overlap(evidence_column(e, columns[0]), evidence_column(e, columns[1]));
}

/* As the job calls it, in this kind of table. */
const char *evidence_role(const struct evidence *e, enum column_role role);

/* For messages: `3`, or `3 ("cost")`. */
struct column_label {
    char text[96];
};
struct column_label evidence_label(const struct evidence *e, int column);

/* Each names the file and, in a text, the line of `at`. NULL stands for the header, or else the first row. */
void evidence_warn(struct evidence *e, const char *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void evidence_record(const struct evidence *e, const char *at, struct fault *fault, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* An expression that is false. */
#define evidence_fail(...) fault_false((evidence_record(__VA_ARGS__), 0))

#define NAME_THEM "name the source and the target in the dataset's \"columns\""

/* For a doubt about the table's shape. */
#define evidence_doubt(e, ...) (evidence_warn(e, __VA_ARGS__), (void)((e)->doubted = true))

#endif
