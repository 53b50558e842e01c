#include "read/formats/row_groups.h"

#include "base/memory.h"
#include "read/columnar/batch.h"
#include "read/formats/table_row.h"

#include <inttypes.h>
#include <omp.h>

/* Each has an open descriptor. */
enum { FILES_FOR_A_THREAD = 16, MOST_FILES = 256 };

enum { NO_ROW = -1, ROWS_EXPECTED = MOST_NAMES_EXPECTED / 2 };

struct waiting_file {
    struct reading reading;
    struct part_plan plan;
    size_t uses[COLUMN_ROLES];
    bool plain; /* a row is two integers and perhaps a weight, and needs no other care */
    int64_t order;
};

struct waiting_group {
    const struct waiting_file *file;
    size_t group;
};

/* A list is read whole, however few of its items are wanted. */
static size_t cells_in_a_row(const struct picks *picks) {
    size_t cells = 1;
    for (size_t i = 0; picks && i < BUFFER_COUNT(&picks->columns, struct pick); i++) {
        const struct pick *pick = &BUFFER_ITEMS(&picks->columns, struct pick)[i];
        cells += i && pick[-1].field == pick->field ? 0 : GREATER(pick->column->items, 1);
    }
    return cells;
}

/* A few bytes can stand for any number of equal rows; a column that only counts up has about 1,000 in each.
 * What goes unchecked is divided by the parts that are left, so that many small ones gain little. */
bool row_groups_could_fit(const struct reading *reading, double memory, struct fault *fault) {
    enum { UNCHECKED_CELLS = 1 << 23, MOST_CELLS_IN_A_BYTE = 4000 };
    const struct parquet_file *file = &reading->part->file;
    double cells = (double)file->rows * (double)cells_in_a_row(reading->dialect.picks);
    if (cells * (double)(reading->later.count + 1) > UNCHECKED_CELLS &&
        cells > MOST_CELLS_IN_A_BYTE * (double)file->size)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: its %" PRId64 " rows would give more than %d cells for each of its %" PRId64
                         " bytes, which is the limit and which no real table does; if it is one, write it in "
                         "smaller row groups",
                         reading->input.path, file->rows, MOST_CELLS_IN_A_BYTE, file->size);
    return reading->keys->where.count || cells * sizeof(cell_t) <= memory ||
           fault_set(fault, STATUS_BAD_INPUT,
                     "%s: its %" PRId64 " rows want at least %.1f GiB, and the ranks have %.1f GiB; if that "
                     "count is right, run on more machines",
                     reading->input.path, file->rows, cells * sizeof(cell_t) / (1 << 30), memory / (1 << 30));
}

static void make_plan(struct waiting_file *file) {
    const struct reading *reading = &file->reading;
    const struct dialect *dialect = &reading->dialect;
    struct part_plan *plan = &file->plan;
    *plan = part_plan_of(reading->part, &reading->keys->missing);
    file->plain =
        !reading->edges && !dialect->picks && dialect->direction_column < 0 && !plan->lacks_by_number;
    for (enum column_role role = 0; role < COLUMN_ROLES; role++) {
        int column = dialect->columns[role];
        if (column < 0 || (role == COLUMN_WEIGHT && !reading->edges && !reading->want_weights))
            continue;
        bool spelled = role != COLUMN_WEIGHT &&
                       (dialect->names || part_field(reading->part, column)->kind != PARQUET_INTEGER);
        file->uses[role] = part_plan_add(plan, column, spelled);
        file->plain &= !spelled && part_has_numbers(reading->part, column);
    }
    if (dialect->direction_column >= 0 && part_has_cells(reading->part, dialect->direction_column))
        part_plan_add(plan, dialect->direction_column, true);
    part_plan_add_tests(plan, dialect->picks);
    part_plan_add_columns(plan, dialect->picks);
}

/* Whether the keys of its folders alone rule out all its rows. */
static bool is_ruled_out(const struct reading *reading) {
    struct part_plan none = part_plan_of(reading->part, &reading->keys->missing);
    struct batch batch = {0};
    batch_begin(&batch, &none, 0, &(struct fault){0});
    bool out = picks_fail(reading->dialect.picks, batch_row(&batch, 0), reading->part->first_key);
    batch_free(&batch);
    return out;
}

/* A rank gets a run of each file's groups, and the runs of the next file start where those of this one end.
 */
void row_groups_add(struct row_groups *waiting, struct reading *reading, const struct scan *scan) {
    if (is_ruled_out(reading))
        return;
    struct waiting_file *file =
        BUFFER_PUSH(&waiting->files, struct waiting_file *, NEW(struct waiting_file, 1));
    *file = (struct waiting_file){*reading, .order = scan->order};
    reading->part = NULL;
    make_plan(file);
    size_t count = parquet_group_count(&file->reading.part->file), shares = (size_t)scan->shares;
    for (size_t group = 0; group < count; group++)
        if ((waiting->dealt + group * LESSER(count, shares) / count) % shares == (size_t)scan->share)
            BUFFER_PUSH(&waiting->groups, struct waiting_group, (struct waiting_group){file, group});
    waiting->dealt += shares > 1 ? LESSER(count, shares) : 0;
    if (BUFFER_COUNT(&waiting->files, struct waiting_file *) >=
        (size_t)LESSER(FILES_FOR_A_THREAD * omp_get_max_threads(), MOST_FILES))
        row_groups_read(waiting, scan);
}

/* Returns the first row that it leaves. */
static size_t add_plain_edges(const struct waiting_file *file, const struct batch *batch, struct sink *sink) {
    const struct parquet_values *sources = batch_values(batch, file->uses[COLUMN_SOURCE]),
                                *targets = batch_values(batch, file->uses[COLUMN_TARGET]),
                                *weights = file->reading.has_weights && file->reading.want_weights
                                               ? batch_values(batch, file->uses[COLUMN_WEIGHT])
                                               : NULL;
    if (sources->mixed || targets->mixed || (weights && weights->mixed))
        return 0;
    size_t count = batch->count;
    double reals[PARQUET_MOST_ROWS];
    for (size_t row = 0; weights && row < count; row++) {
        reals[row] = *weights->kinds == PARQUET_REAL ? weights->items[row].real + 0.0
                                                     : (double)weights->items[row].integer;
        if (!isfinite(reals[row]) || (reals[row] < 0 && !sink->notes[FLAW_NEGATIVE].fault.status))
            count = row;
    }
    edge_list_add_many(&sink->edges, &sources->items->integer, &targets->items->integer,
                       weights ? reals : NULL, count);
    return count;
}

/* Starts to fetch the ends of some rows from this one on. */
static void expect_names(const struct waiting_file *file, const struct batch *batch, size_t first,
                         const struct sink *sink) {
    const char *names[MOST_NAMES_EXPECTED];
    size_t lengths[MOST_NAMES_EXPECTED], count = 0;
    for (enum column_role role = COLUMN_SOURCE; role <= COLUMN_TARGET; role++) {
        const struct parquet_values *values = batch_values(batch, file->uses[role]);
        for (size_t row = first; values->items && row < LESSER(first + ROWS_EXPECTED, batch->count); row++) {
            if (values->kinds[row] != PARQUET_TEXT)
                continue;
            names[count] = parquet_values_text(values, values->items[row]);
            lengths[count++] = values->items[row].text.length;
        }
    }
    name_table_expect_many(&sink->names, names, lengths, count);
}

static void read_group(struct waiting_group group, struct batch *batch, struct sink *sink) {
    const struct waiting_file *file = group.file;
    struct block block = {0};
    struct fault fault = {0};
    sink->block = &block;
    for (bool good = batch_begin(batch, &file->plan, group.group, &fault);
         good && batch_next(batch, &fault);) {
        for (size_t i = file->plain ? add_plain_edges(file, batch, sink) : 0; good && i < batch->count; i++) {
            if (i % ROWS_EXPECTED == 0 && file->reading.dialect.names && !file->reading.edges)
                expect_names(file, batch, i, sink);
            block.offset = file->order + batch->first + (int64_t)i;
            good = (file->reading.edges ? table_row_to_vertex : table_row_to_edge)(&file->reading,
                                                                                   batch_row(batch, i), sink);
        }
    }
    fault.order = file->order + batch->first;
    if (fault.status && !sink->notes[NOTE_ERROR].fault.status)
        sink->notes[NOTE_ERROR] = (struct note){fault, NO_ROW};
    sink->block = NULL;
    sink->tally = (struct tally){0};
}

static void pass_on_notes(const struct row_groups *waiting, const struct scan *scan, int kind) {
    struct note first = scan_take_note(scan, kind);
    if (!first.fault.status)
        return;
    struct waiting_file *const *file = BUFFER_ITEMS(&waiting->files, struct waiting_file *);
    while ((*file)->order >> FILE_ORDER_SHIFT != first.fault.order >> FILE_ORDER_SHIFT)
        file++;
    struct fault fault = {.order = first.fault.order};
    const char *path = (*file)->reading.input.path;
    if (first.line == NO_ROW)
        fault_record(&fault, STATUS_BAD_INPUT, "%s: %s", path, first.fault.text);
    else
        fault_record(&fault, STATUS_BAD_INPUT, "%s: row %" PRId64 ": %s", path,
                     fault.order - (*file)->order + 1, first.fault.text);
    fault_merge(&scan->faults[kind], &fault);
    *scan->reread |= first.reread;
}

void row_groups_read(struct row_groups *waiting, const struct scan *scan) {
    const struct waiting_group *groups = BUFFER_ITEMS(&waiting->groups, struct waiting_group);
    size_t count = BUFFER_COUNT(&waiting->groups, struct waiting_group), next = 0;
    bool failed = false;
#pragma omp parallel if (count > 1)
    {
        struct sink *sink = &scan->sinks[omp_get_thread_num()];
        struct batch batch = {0};
        for (size_t i; !SHARED_LOAD(&failed) && (i = SHARED_ADD(&next, 1)) < count;) {
            read_group(groups[i], &batch, sink);
            if (sink->notes[NOTE_ERROR].fault.status)
                SHARED_STORE(&failed, true);
            if (sink == scan->sinks)
                console_progress(scan->console, "reading %s: %" PRId64 " rows",
                                 groups[i].file->reading.input.path, batch.first);
        }
        batch_free(&batch);
    }
    for (int kind = 0; kind < NOTE_KINDS; kind++)
        pass_on_notes(waiting, scan, kind);
    for (size_t i = 0; i < BUFFER_COUNT(&waiting->files, struct waiting_file *); i++) {
        struct waiting_file *file = BUFFER_ITEMS(&waiting->files, struct waiting_file *)[i];
        part_plan_free(&file->plan);
        part_close(file->reading.part);
    }
    buffer_free_blocks(&waiting->files);
    buffer_free(&waiting->groups);
    if (count)
        memory_trim();
}
