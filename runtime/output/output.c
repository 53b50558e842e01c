#include "output/output.h"

#include "base/memory.h"
#include "output/parts.h"
#include "output/paths.h"
#include "output/report.h"
#include "output/staged.h"
#include "output/summary.h"
#include "output/table_frame.h"
#include "output/table_parquet.h"
#include "output/table_text.h"
#include "ranks/transfer.h"

#include <signal.h>

enum { ROUND_BYTES = 16 << 20 };

/* A single file belongs to the first rank. */
struct table_file {
    struct staged file;
    struct parts parts;
};

static void write_piece(void *file, const struct buffer *piece) {
    staged_write(file, piece->data, piece->size);
}

/* Gathers pieces into buffers that each travel in one round. */
static void hold_piece(void *context, const struct buffer *piece) {
    struct buffer *rounds = context;
    size_t count = BUFFER_COUNT(rounds, struct buffer);
    if (!count || BUFFER_ITEMS(rounds, struct buffer)[count - 1].size + piece->size > ROUND_BYTES) {
        BUFFER_PUSH(rounds, struct buffer, (struct buffer){0});
        count++;
    }
    buffer_append(&BUFFER_ITEMS(rounds, struct buffer)[count - 1], piece->data, piece->size);
}

/* The start of a file, or else rows that go on with one. `facts` gets what a footer needs. */
static void emit(const struct table *table, enum table_form form, bool starts, struct buffer *facts,
                 table_sink *sink, void *context) {
    if (form == FORM_PARQUET)
        table_emit_parquet(table, starts, facts, sink, context);
    else if (form == FORM_FRAME)
        table_emit_frame(table, starts, sink, context);
    else
        table_emit_text(table, form == FORM_CSV, starts, sink, context);
}

/* Collective. All ranks format at once, and the first writes for them, a bounded round at a time.
 * So the machines need not share a file system, and the file may be a pipe. */
static void write_through_first_rank(const struct table *table, enum table_form form, struct buffer *facts,
                                     struct staged *file, const struct ranks *ranks) {
    struct buffer rounds = {0}, own = {0};
    if (ranks->rank == 0)
        emit(table, form, true, &own, write_piece, file);
    else
        emit(table, form, false, &own, hold_piece, &rounds);
    ranks_gather_buffer(ranks, own.data, own.size, facts);
    buffer_free(&own);
    int64_t mine = (int64_t)BUFFER_COUNT(&rounds, struct buffer);
    int64_t first = ranks_sum_before(ranks, mine), total = ranks_reduce(ranks, REDUCE_SUM, mine);
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    for (int64_t round = 0; round < total; round++) {
        if (round >= first && round < first + mine) {
            buffer_free(&transfer.out[0]);
            transfer.out[0] = BUFFER_ITEMS(&rounds, struct buffer)[round - first];
        }
        transfer_run(&transfer);
        for (int rank = 1; rank < ranks->size; rank++) {
            write_piece(file, &transfer.in[rank]);
            buffer_free(&transfer.in[rank]);
        }
    }
    transfer_free(&transfer);
    buffer_free(&rounds);
}

/* Collective. */
static bool open_table(struct table_file *to, const char *path, const struct ranks *ranks,
                       struct fault *fault) {
    if (!parts_open(&to->parts, path_wants_parts(path) ? path : NULL, ranks, fault))
        return false;
    if (to->parts.folder) {
        char *part = parts_path(&to->parts, ranks->rank);
        staged_open(&to->file, part, fault);
        memory_free(part);
    } else if (ranks->rank == 0) {
        staged_open(&to->file, path, fault);
    }
    return ranks_agree(ranks, fault);
}

/* Collective, for a table that is sorted and has its names. */
static bool write_table(struct table_file *to, const char *path, const struct table *table,
                        const struct ranks *ranks, struct fault *fault) {
    if (!open_table(to, path, ranks, fault))
        return false;
    enum table_form form = path_form(path);
    struct buffer facts = {0};
    if (to->parts.folder)
        emit(table, form, true, &facts, write_piece, &to->file);
    else
        write_through_first_rank(table, form, &facts, &to->file, ranks);
    if (form == FORM_PARQUET && (to->parts.folder || ranks->rank == 0))
        table_emit_footer(table, &facts, write_piece, &to->file);
    buffer_free(&facts);
    staged_flush(&to->file, fault);
    return ranks_agree(ranks, fault);
}

/* Collective, likewise. The report will follow the rows. */
static bool begin_frame(struct staged *file, const char *path, const struct table *table,
                        const struct ranks *ranks, struct fault *fault) {
    if (ranks->rank == 0)
        staged_open_temporary(file, path, fault);
    if (!ranks_agree(ranks, fault))
        return false;
    struct buffer facts = {0};
    write_through_first_rank(table, FORM_FRAME, &facts, file, ranks);
    buffer_free(&facts);
    return true;
}

/* Collective. */
static bool write_vertices(struct table_file *to, struct staged *frame, const struct finished_run *run,
                           const struct ranks *ranks, struct fault *fault) {
    const struct output_spec *output = &run->job->output;
    struct selection selection;
    struct table table;
    bool good = selection_make(&selection, run->job, run->columns, run->top, fault);
    if (good)
        table_make(&table, &selection,
                   run->columns == &run->load->columns[OF_VERTICES] ? run->load->graph.ids : NULL, run->rows);
    selection_free(&selection);
    for (size_t place = 0; place < columns_count(run->columns); place++) {
        struct column *column = columns_at(run->columns, place);
        if (column->origin == FROM_STEP) {
            memory_free(column->cells);
            column->cells = NULL;
        }
    }
    if (!good)
        return false;
    table_sort(&table, ranks);
    table_find_names(&table, ranks);
    good = (!output->path || write_table(to, output->path, &table, ranks, fault)) &&
           (!output->frame || begin_frame(frame, output->frame, &table, ranks, fault));
    table_free(&table);
    return good;
}

/* Collective. */
static bool write_edges(struct table_file *to, const struct finished_run *run, const struct ranks *ranks,
                        struct fault *fault) {
    struct table table;
    if (!load_has_sound_weights(run->load, fault))
        return false;
    table_of_edges(&table, &run->load->graph, run->load->names);
    table_sort(&table, ranks);
    table_find_names(&table, ranks);
    bool good = write_table(to, run->job->edges_output, &table, ranks, fault);
    table_free(&table);
    return good;
}

/* Collective. */
static bool write_report(struct staged *file, struct staged *frame, const struct finished_run *run,
                         const struct phase_seconds *seconds, const struct ranks *ranks,
                         struct fault *fault) {
    struct buffer text = report_compose(run, seconds, ranks);
    table_emit_frame_end(&text, write_piece, frame);
    if (staged_flush(frame, fault) && run->job->report && ranks->rank == 0 &&
        staged_open(file, run->job->report, fault)) {
        write_piece(file, &text);
        staged_flush(file, fault);
    }
    buffer_free(&text);
    return ranks_agree(ranks, fault);
}

/* Collective. The report comes last, so a new one vouches for whole tables. */
static bool place_files(struct table_file *tables, struct staged *report, const struct ranks *ranks,
                        struct fault *fault) {
    for (struct table_file *table = tables; table < tables + TABLE_KINDS; table++) {
        if (!parts_set_aside(&table->parts, ranks, fault))
            return false;
        staged_place(&table->file, fault);
        if (!ranks_agree(ranks, fault))
            return false;
    }
    staged_place(report, fault);
    return ranks_agree(ranks, fault);
}

/* Collective. Sets `seconds` once the tables are written. */
static bool write_files(const struct finished_run *run, struct phase_seconds *seconds,
                        const struct ranks *ranks, struct fault *fault) {
    const struct job *job = run->job;
    struct table_file tables[TABLE_KINDS] = {0};
    struct staged report = {0}, frame = {0};
    bool good = (!job_has_table(job) || write_vertices(&tables[OF_VERTICES], &frame, run, ranks, fault)) &&
                (!job->edges_output || write_edges(&tables[OF_EDGES], run, ranks, fault));
    *seconds = phase_seconds_of(run);
    good =
        good &&
        ((!job->report && !job->output.frame) || write_report(&report, &frame, run, seconds, ranks, fault)) &&
        place_files(tables, &report, ranks, fault);
    staged_close(&report, good);
    staged_close(&frame, good);
    for (struct table_file *table = tables; table < tables + TABLE_KINDS; table++) {
        staged_close(&table->file, good);
        parts_close(&table->parts, good, ranks);
    }
    return good;
}

static FILE *summary_stream(const struct job *job) {
    const char *paths[] = {job->output.path, job->edges_output, job->report};
    for (size_t i = 0; i < LENGTH_OF(paths); i++)
        if (paths[i] && path_is_standard_output(paths[i]))
            return stderr;
    return stdout;
}

bool output_write(const struct finished_run *run, bool want_summary, const struct ranks *ranks,
                  struct fault *fault) {
    /* A closed pipe is then an error like any other. */
    struct sigaction ignore = {.sa_handler = SIG_IGN}, on_pipe;
    sigaction(SIGPIPE, &ignore, &on_pipe);

    struct buffer top = {0};
    if (want_summary)
        summary_describe_top(&top, run, ranks);
    struct phase_seconds seconds;
    bool good = write_files(run, &seconds, ranks, fault);
    if (good && want_summary)
        summary_print(summary_stream(run->job), run, &top, &seconds, ranks);
    buffer_free(&top);

    sigaction(SIGPIPE, &on_pipe, NULL);

    return good;
}
