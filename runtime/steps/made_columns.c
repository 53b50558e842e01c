#include "steps/made_columns.h"

#include "base/memory.h"
#include "columns/find.h"
#include "program/crash.h"
#include "program/message.h"

#include <inttypes.h>

enum { ROWS_AT_ONCE = 2048, LEAST_ROWS_FOR_THREADS = 1 << 14 };

static bool renames_are_known(const struct step *step, const char *file, const bsp_program *program,
                              struct fault *fault) {
    const char *names[BSP_MAX_DECLARED], *old;
    size_t count = (size_t)program_count_columns(program);
    for (size_t i = 0; i < count; i++)
        names[i] = program->columns[i].name;
    const json_t *name;
    json_object_foreach((json_t *)step->renames, old, name) {
        size_t place = 0;
        while (place < count && strcmp(names[place], old) != 0)
            place++;
        if (place < count)
            continue;
        struct buffer offer = {0};
        text_offer(&offer, old, names, count);
        fault_record(fault, STATUS_BAD_INPUT, "%s: as: the program makes no column \"%.200s\"%s", file, old,
                     offer.data);
        buffer_free(&offer);
    }
    return !fault->status;
}

static bool refuse_taken(const struct columns *columns, const struct column *holder, const char *declared,
                         const char *file, struct fault *fault) {
    struct buffer names = {0};
    columns_list(columns, &names);
    char maker[64] = "the dataset";
    if (holder->origin == FROM_STEP)
        snprintf(maker, sizeof maker, "step %zu", holder->place);
    fault_record(fault, STATUS_BAD_INPUT,
                 "%s: the column \"%.200s\" is taken by %s; rename this one with \"as\": {\"%.200s\": NAME}, "
                 "to none of %s",
                 file, holder->name, maker, declared, names.data);
    buffer_free(&names);
    return false;
}

static void set_kind(struct column *column, const bsp_column *declared, const struct column *id) {
    bsp_type type = declared->type;
    column->kind = type == BSP_REAL || type == BSP_FLOAT ? CELL_REAL
                   : type == BSP_BOOL                    ? CELL_TRUTH
                   : type == BSP_VERTEX                  ? id->kind
                                                         : CELL_INTEGER;
    column->names = type == BSP_VERTEX ? names_share(id->names) : NULL;
    column->has_infinity = type == BSP_INT;
    column->complete = !column_may_lack(declared);
}

bool made_columns_add(const struct step *step, const char *file, const bsp_program *program,
                      const struct columns *vertices, struct columns *to, struct fault *fault) {
    if (!renames_are_known(step, file, program, fault))
        return false;
    to->consulted |= step->number != 0;
    for (const bsp_column *declared = program->columns;
         declared < program->columns + program_count_columns(program); declared++) {
        const json_t *renamed = json_object_get(step->renames, declared->name);
        const char *stem = renamed ? json_string_value(renamed) : declared->name;
        for (size_t item = 0; item < column_items(declared) && !fault->status; item++) {
            char *name =
                column_is_vector(declared) ? memory_format("%s_%zu", stem, item) : memory_format("%s", stem);
            const struct column *holder = step->number ? columns_named(to, name) : NULL;
            if (holder && (holder->origin != FROM_TABLE || !to->unread))
                refuse_taken(to, holder, declared->name, file, fault);
            set_kind(columns_add(to, name, FROM_STEP, step->number), declared, columns_at(vertices, 0));
            memory_free(name);
        }
    }
    return !fault->status;
}

/* A program's struct may be packed, so that its members are not aligned. */
static cell_t cell_of(const char *member, bsp_type type) {
    switch (type) {
    case BSP_REAL:
        return sort_key_of_real(LOAD(double, member));
    case BSP_FLOAT:
        return sort_key_of_real(LOAD(float, member));
    case BSP_INT32:
        return integer_cell(LOAD(int32_t, member));
    case BSP_BOOL:
        return integer_cell(*member != 0);
    default:
        return integer_cell(LOAD(int64_t, member));
    }
}

static const int64_t *id_itself(const void *id) {
    return id;
}

/* How many of a row's items have a value. `id` is NULL for an emitted row. */
static int64_t count_present(const bsp_column *declared, const char *row, const int64_t *id) {
    if (!column_may_lack(declared))
        return INT64_MAX;
    crash_find_vertex_by(id_itself, id);
    int64_t count = declared->present && !declared->present(row) ? 0
                    : declared->length                           ? declared->length(row)
                                                                 : INT64_MAX;
    crash_find_vertex_by(NULL, NULL);
    return count;
}

/* A program's columns, which are the last of some others, and the rows that they show. */
struct filling {
    struct column *const *columns;
    const struct program *program;
    const struct rows *rows;
    const int64_t *ids;
};

/* Returns whether a value is the word for a missing one. */
static bool fill_some(const struct filling *f, struct column *const *columns, const bsp_column *declared,
                      size_t first) {
    const char *data = f->rows->data;
    size_t stride = f->rows->stride, last = LESSER(first + ROWS_AT_ONCE, f->rows->count);
    int64_t lengths[ROWS_AT_ONCE];
    bool clash = false;
    for (size_t row = first; row < last; row++)
        lengths[row - first] = count_present(declared, data + row * stride, f->ids ? &f->ids[row] : NULL);
    for (size_t item = 0; item < column_items(declared); item++) {
        const char *member = data + declared->offset + item * type_size(declared->type);
        cell_t *cells = columns[item]->cells, gap = columns[item]->gap;
        for (size_t row = first; row < last; row++) {
            bool present = (int64_t)item < lengths[row - first];
            cells[row] = present ? cell_of(member + row * stride, declared->type) : gap;
            clash |= present && cells[row] == gap;
        }
    }
    return clash && column_may_lack(declared);
}

static bool fill_all(const struct filling *f) {
    const bsp_column *declared = f->program->declared->columns;
    size_t count = (size_t)program_count_columns(f->program->declared);
    bool clash = false;
#pragma omp parallel for schedule(static) reduction(| : clash) if (f->rows->count >= LEAST_ROWS_FOR_THREADS)
    for (size_t first = 0; first < f->rows->count; first += ROWS_AT_ONCE)
        for (size_t i = 0, place = 0; i < count; place += column_items(&declared[i++]))
            clash |= fill_some(f, f->columns + place, &declared[i], first);
    return clash;
}

/* Any word may be one of a program's values, so others are tried until one is free to mean none. */
void made_columns_fill(const struct columns *to, const struct program *program, const struct rows *rows,
                       const struct load *load) {
    size_t start = columns_count(to);
    for (int i = 0; i < program_count_columns(program->declared); i++)
        start -= column_items(&program->declared->columns[i]);
    for (size_t place = start; place < columns_count(to); place++)
        columns_at(to, place)->cells = NEW(cell_t, rows->count);
    if (start == columns_count(to))
        return;
    struct filling f = {BUFFER_ITEMS(&to->all, struct column *) + start, program, rows,
                        program->declared->row_size ? NULL : load->graph.ids};
    crash_blame((struct suspect){program->name, "in a column's `present` or `length`", .names = load->names});
    for (cell_t gap = 1; ranks_reduce(load->graph.ranks, REDUCE_MAX, fill_all(&f)); gap = hash_mix(gap))
        for (size_t place = start; place < columns_count(to); place++)
            columns_at(to, place)->gap = gap;
    crash_stop_blaming();
}
