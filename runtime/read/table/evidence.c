#include "read/table/evidence.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>

void evidence_init(struct evidence *e, const struct question *question, struct dialect *dialect) {
    *e = (struct evidence){*question, dialect, .sample = {question->input}};
    *dialect =
        (struct dialect){.columns = {-1, -1, -1}, .direction_column = -1, .body = question->input->head.data};
    const struct part *part = question->part;
    if (!part)
        return;
    e->header = &part->header;
    e->sample.glance = glance_open(part, SAMPLE_ROWS);
    e->sample.count = glance_count(e->sample.glance);
    e->sample.whole = e->sample.count == part->file.rows;
    dialect->has_header = true;
    dialect->has_rows = part->file.rows;
    dialect->width = dialect->least_width = part->header.count;
}

void evidence_forget_profiles(struct evidence *e) {
    for (size_t i = 0; i < BUFFER_COUNT(&e->profiles, struct profile *); i++)
        if (BUFFER_ITEMS(&e->profiles, struct profile *)[i])
            profile_free(BUFFER_ITEMS(&e->profiles, struct profile *)[i]);
    buffer_free_blocks(&e->profiles);
}

void evidence_free(struct evidence *e) {
    evidence_forget_profiles(e);
    memory_free(e->made_header.fields);
    far_rows_free(&e->far);
    sample_free(&e->sample);
}

struct row *evidence_make_header(struct evidence *e) {
    memory_free(e->made_header.fields);
    e->made_header = (struct row){.fields = NEW(struct field, MOST_COLUMNS_READ)};
    return &e->made_header;
}

const struct profile *evidence_column(struct evidence *e, int column) {
    while (BUFFER_COUNT(&e->profiles, struct profile *) <= (size_t)column)
        BUFFER_PUSH(&e->profiles, struct profile *, NULL);
    struct profile **profile = &BUFFER_ITEMS(&e->profiles, struct profile *)[column];
    if (!*profile) {
        *profile = NEW(struct profile, 1);
        profile_make(*profile, &e->sample, e->first, column, &e->asked.keys->missing);
        if (e->asked.part && part_field(e->asked.part, column)->is_time) {
            (*profile)->type = TYPE_DATE;
            (*profile)->times = true;
        }
    }
    return *profile;
}

const char *evidence_role(const struct evidence *e, enum column_role role) {
    static const char *const of_vertices[COLUMN_ROLES] = {"id", "", "value"};
    return (e->asked.table == OF_EDGES ? role_names : of_vertices)[role];
}

struct column_label evidence_label(const struct evidence *e, int column) {
    struct column_label label;
    struct field heading = evidence_heading(e, column);
    if (heading.length)
        snprintf(label.text, sizeof label.text, "%d (" FIELD_FORMAT ")", column + 1, FIELD_SHOWN(heading));
    else
        snprintf(label.text, sizeof label.text, "%d", column + 1);
    return label;
}

__attribute__((format(printf, 4, 0))) static void
record(const struct evidence *e, const char *at, struct fault *fault, const char *format, va_list arguments) {
    char words[sizeof fault->text];
    vsnprintf(words, sizeof words, format, arguments);
    if (e->asked.part) {
        fault_record(fault, STATUS_BAD_INPUT, "%s: %s", e->asked.input->path, words);
        return;
    }
    bool is_in_file = e->header && !e->asked.keys->column_names.count;
    if (!at)
        at = is_in_file                                        ? e->header->start
             : e->first < e->sample.count && !e->far.rows.size ? e->sample.rows[e->first].start
                                                               : e->dialect->body;
    fault_record(fault, STATUS_BAD_INPUT, "%s:%lld: %s", e->asked.input->path, input_line(e->asked.input, at),
                 words);
}

void evidence_record(const struct evidence *e, const char *at, struct fault *fault, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    record(e, at, fault, format, arguments);
    va_end(arguments);
}

void evidence_warn(struct evidence *e, const char *at, const char *format, ...) {
    struct fault warning = {0};
    va_list arguments;
    va_start(arguments, format);
    record(e, at, &warning, format, arguments);
    va_end(arguments);
    buffer_append(&e->asked.findings->warnings, warning.text, strlen(warning.text) + 1);
}
