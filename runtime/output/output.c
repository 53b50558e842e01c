#include "output/output.h"

#include "base/clock.h"
#include "base/memory.h"
#include "output/parts.h"
#include "output/paths.h"
#include "output/report.h"
#include "output/staged.h"
#include "output/summary.h"
#include "output/table_text.h"
#include "program/crash.h"
#include "ranks/transfer.h"

#include <signal.h>

enum { ROUND_BYTES = 16 << 20 };

/* Those of this rank: a single table and the report belong to the first. */
struct files {
    struct staged table, report;
    struct parts parts;
};

static void write_piece(void *file, const struct buffer *piece) {
    staged_write(file, piece->data, piece->size);
}

/* Gathers text into buffers that each travel in one round. */
static void hold_piece(void *context, const struct buffer *piece) {
    struct buffer *rounds = context;
    size_t count = BUFFER_COUNT(rounds, struct buffer);
    if (!count || BUFFER_ITEMS(rounds, struct buffer)[count - 1].size + piece->size > ROUND_BYTES) {
        BUFFER_PUSH(rounds, struct buffer, (struct buffer){0});
        count++;
    }
    buffer_append(&BUFFER_ITEMS(rounds, struct buffer)[count - 1], piece->data, piece->size);
}

/* Collective. All ranks format at once, and the first writes for them, a bounded round at a time.
 * So the machines need not share a file system, and the file may be a pipe. */
static void write_through_first_rank(const struct table_text *text, struct staged *file,
                                     const struct ranks *ranks) {
    struct buffer rounds = {0};
    if (ranks->rank == 0)
        table_text_emit(text, true, write_piece, file);
    else
        table_text_emit(text, false, hold_piece, &rounds);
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
static bool open_table(struct files *files, const char *path, const struct ranks *ranks,
                       struct fault *fault) {
    if (!parts_open(&files->parts, path_wants_parts(path) ? path : NULL, ranks, fault))
        return false;
    if (files->parts.folder) {
        char *part = parts_path(&files->parts, ranks->rank);
        staged_open(&files->table, part, fault);
        memory_free(part);
    } else if (ranks->rank == 0) {
        staged_open(&files->table, path, fault);
    }
    return ranks_agree(ranks, fault);
}

/* Collective. */
static bool write_table(struct files *files, const char *path, struct table *table, const struct names *names,
                        const struct ranks *ranks, struct fault *fault) {
    table_sort(table, ranks);
    if (!open_table(files, path, ranks, fault))
        return false;
    struct table_text text;
    table_text_init(&text, table, path_wants_csv(path), names, ranks);
    if (files->parts.folder)
        table_text_emit(&text, true, write_piece, &files->table);
    else
        write_through_first_rank(&text, &files->table, ranks);
    table_text_free(&text);
    staged_flush(&files->table, fault);
    return ranks_agree(ranks, fault);
}

/* Collective. */
static bool write_report(struct staged *file, const struct output_paths *paths,
                         const struct finished_run *run, const struct phase_seconds *seconds,
                         const struct ranks *ranks, struct fault *fault) {
    struct buffer text = report_compose(run, paths, seconds, ranks);
    if (ranks->rank == 0 && staged_open(file, paths->report, fault)) {
        write_piece(file, &text);
        staged_flush(file, fault);
    }
    buffer_free(&text);
    return ranks_agree(ranks, fault);
}

/* Collective. The report comes last, so a new one vouches for a whole table. */
static bool place_files(struct files *files, const struct ranks *ranks, struct fault *fault) {
    if (!parts_set_aside(&files->parts, ranks, fault))
        return false;
    staged_place(&files->table, fault);
    if (!ranks_agree(ranks, fault))
        return false;
    staged_place(&files->report, fault);
    return ranks_agree(ranks, fault);
}

/* Collective. Adds the time of writing to `seconds`. */
static bool write_files(const struct finished_run *run, const struct output_paths *paths, struct table *table,
                        double began, struct phase_seconds *seconds, const struct ranks *ranks,
                        struct fault *fault) {
    struct files files = {0};
    bool good = !paths->table || write_table(&files, paths->table, table, run->load->names, ranks, fault);
    *seconds = phase_seconds_of(run, began);
    good = good && (!paths->report || write_report(&files.report, paths, run, seconds, ranks, fault)) &&
           place_files(&files, ranks, fault);
    staged_close(&files.report, good);
    staged_close(&files.table, good);
    parts_close(&files.parts, good, ranks);
    return good;
}

static FILE *summary_stream(const struct output_paths *paths) {
    bool taken = (paths->table && path_is_standard_output(paths->table)) ||
                 (paths->report && path_is_standard_output(paths->report));
    return taken ? stderr : stdout;
}

bool output_write(const struct finished_run *run, const struct output_paths *paths, bool want_summary,
                  const struct ranks *ranks, struct fault *fault) {
    /* A closed pipe is then an error like any other. */
    struct sigaction ignore = {.sa_handler = SIG_IGN}, on_pipe;
    sigaction(SIGPIPE, &ignore, &on_pipe);

    double began = clock_now();
    struct table table = {0};
    crash_blame((struct suspect){run->name, "in a column's `present`", .names = run->load->names});
    if (paths->table || want_summary)
        table_make(&table, run->program, &run->outcome->rows);
    crash_stop_blaming();
    rows_free(&run->outcome->rows);
    struct phase_seconds seconds;
    bool good = write_files(run, paths, &table, began, &seconds, ranks, fault);
    if (good && want_summary)
        summary_print(summary_stream(paths), run, &table, paths, &seconds, ranks);
    table_free(&table);

    sigaction(SIGPIPE, &on_pipe, NULL);

    return good;
}
