#include "read/pass.h"

#include "base/memory.h"
#include "read/formats/detect.h"
#include "read/table/describe.h"

#include <inttypes.h>
#include <omp.h>

enum { BLOCK_BYTES = 1 << 18 };

double memory_in_all(const struct ranks *ranks) {
    return (double)memory_limit() * ranks->size / ranks->machine_size;
}

static bool could_hold(const struct reading *reading, double memory, struct fault *fault) {
    if (reading->part)
        return row_groups_could_fit(reading, memory, fault);
    if ((double)reading->vertex_count * BYTES_PER_VERTEX <= memory)
        return true;
    return fault_set(fault, STATUS_BAD_INPUT,
                     "%s:%lld: the header has %" PRId64 " vertices, and the ranks' memory could hold about "
                     "%.0f; if that count is right, run on more machines",
                     reading->input.path, reading->claim_line, reading->vertex_count,
                     memory / BYTES_PER_VERTEX);
}

static bool agrees_with_first(const struct pass *pass, const struct reading *reading, struct fault *fault) {
    if (!reading->first || pass->spec->directed || !reading->directed ||
        (reading->directed == CHOICE_NO) == (pass->first.directed == CHOICE_NO))
        return true;
    return fault_set(fault, STATUS_BAD_INPUT,
                     "%s: by %s it is %sdirected, and %s is not; set the dataset's \"directed\"",
                     reading->input.path, reading->because, reading->directed == CHOICE_NO ? "un" : "",
                     pass->first.input.path);
}

static struct scan scan_of(struct pass *pass, size_t place, bool alone) {
    return (struct scan){pass->sinks,
                         alone ? 0 : pass->ranks->rank,
                         alone ? 1 : pass->ranks->size,
                         LESSER(BLOCK_BYTES, pass->ranks->piece_limit),
                         pass->console,
                         pass->faults,
                         (int64_t)place << FILE_ORDER_SHIFT,
                         &pass->asked};
}

static struct tally scan_share(struct pass *pass, struct reading *reading, size_t place, bool alone) {
    struct scan scan = scan_of(pass, place, alone);
    if (!pass->heads_only && !reading->part)
        return scan_input(&reading->input, &reading->parser, &scan);
    if (!pass->heads_only)
        row_groups_add(&pass->waiting, reading, &scan);
    return (struct tally){0};
}

static void read_edge_file(struct pass *pass, struct reading *reading, size_t place, bool alone,
                           struct fault *fault) {
    if (agrees_with_first(pass, reading, fault) && reading->has_rows) {
        if (reading->first && reading->has_weights != pass->first.has_weights)
            fault_record(&reading->weight_flaw, STATUS_BAD_INPUT,
                         "%s: of this file and %s, only one has weights; expected them in all or in none",
                         reading->input.path, pass->first.input.path);
        reading->weight_flaw.order = fault->order;
        fault_merge(&pass->faults[FLAW_WEIGHT], &reading->weight_flaw);
        pass->tallies[place] = scan_share(pass, reading, place, alone);
        if (alone || !pass->ranks->rank)
            pass->promises[place] = promise_of(reading);
        pass->vertex_count = GREATER(pass->vertex_count, reading->vertex_count);
        if (!reading->first)
            pass->first = *reading;
    } else if (!reading->first && reading->directed) {
        pass->first.directed = reading->directed; /* a graph without edges still has a direction */
        pass->first.because = reading->because;
    }
}

static void read_vertex_file(struct pass *pass, struct reading *reading, size_t place, bool alone,
                             struct fault *fault) {
    if (!reading->has_rows)
        return;
    reading->weight_flaw.order = fault->order;
    fault_merge(&pass->faults[FLAW_VALUE], &reading->weight_flaw);
    scan_share(pass, reading, place, alone);
    if (!reading->first)
        pass->first_vertices = *reading;
}

static void read_file(struct pass *pass, struct reading reading, size_t place, bool alone) {
    size_t warned = pass->findings.warnings.size;
    struct fault fault = {.order = (int64_t)place << FILE_ORDER_SHIFT};
    if (reading_open(&reading, listing_paths(pass->listing)[place], &fault) &&
        reading_begin(&reading, &fault) && could_hold(&reading, memory_in_all(pass->ranks), &fault))
        (reading.edges ? read_vertex_file : read_edge_file)(pass, &reading, place, alone, &fault);
    if (pass->ranks->rank && !alone)
        pass->findings.warnings.size = warned; /* one rank speaks for a file: the first, if all read it */
    fault_merge(&pass->faults[NOTE_ERROR], &fault);
    reading_close(&reading);
}

/* All ranks share a table's first file, from which they learn the dialect. Many files are dealt out whole. */
static void read_table(struct pass *pass, struct reading reading, const struct reading *first, size_t start,
                       size_t end) {
    size_t size = (size_t)pass->ranks->size;
    reading.spec = pass->spec;
    reading.rereads = pass->rereads;
    reading.findings = &pass->findings;
    for (size_t place = start; place < end && !pass->faults[NOTE_ERROR].status; place++) {
        bool alone = first->has_rows && end - start >= 4 * size;
        reading.first = first->has_rows ? first : NULL;
        reading.later = (struct text_list){listing_paths(pass->listing) + place + 1, end - place - 1};
        if (!alone || place % size == (size_t)pass->ranks->rank)
            read_file(pass, reading, place, alone);
        if (pass->heads_only && first->has_rows)
            return;
    }
    struct scan scan = scan_of(pass, 0, true);
    row_groups_read(&pass->waiting, &scan);
}

void pass_read_edges(struct pass *pass) {
    read_table(pass,
               (struct reading){.keys = &pass->spec->edge_table,
                                .want_weights = pass->want_weights,
                                .columns = &pass->columns[OF_EDGES]},
               &pass->first, 0, pass->listing->edge_files);
}

void pass_read_vertices(struct pass *pass) {
    pass->first.dialect.names |= pass->spec->vertices && !pass->first.has_rows && pass->spec->ids == IDS_NAME;
    read_table(pass,
               (struct reading){.keys = &pass->spec->vertex_table,
                                .edges = &pass->first.dialect,
                                .columns = &pass->columns[OF_VERTICES]},
               &pass->first_vertices, pass->listing->edge_files, listing_count(pass->listing));
}

static void warn_from_any_rank(const struct pass *pass, const char *text) {
    struct console own = *pass->console;
    own.speaks = true;
    console_warn(pass->ranks->rank ? &own : pass->console, "%s", text);
}

bool pass_check(struct pass *pass, struct fault *fault) {
    size_t count = pass->listing->edge_files;
    ranks_reduce_array(pass->ranks, REDUCE_SUM, (int64_t *)pass->tallies,
                       count * sizeof(struct tally) / sizeof(int64_t));
    int64_t echoes = 0, first_rows = 0;
    for (size_t place = 0; place < count; place++) {
        struct fault warning = {0};
        promise_check(&pass->promises[place], &pass->tallies[place], listing_paths(pass->listing)[place],
                      count == 1, &warning, fault);
        if (warning.status)
            warn_from_any_rank(pass, warning.text);
        echoes += pass->tallies[place].echoes;
        first_rows = first_rows ? first_rows : pass->tallies[place].rows;
    }
    if (watch_stands(&pass->findings.watch, echoes, first_rows))
        console_warn(pass->console, "%s", pass->findings.watch.warning.text);
    return ranks_agree(pass->ranks, fault);
}

void pass_describe(const struct pass *pass, struct dataset_facts *facts) {
    const struct reading *first = &pass->first;
    struct buffer text = {0};
    buffer_print(&text, "format %s", format_names[first->has_rows ? first->format : FORMAT_EDGES]);
    if (pass->listing->edge_files > 1)
        buffer_print(&text, ", in %zu files", pass->listing->edge_files);
    if (first->input.unpacker.compression)
        buffer_print(&text, ", from %s", first->input.unpacker.compression);
    if (first->input.encoding)
        buffer_print(&text, ", in %s", first->input.encoding);
    buffer_print(&text, "; %sdirected, by %s", facts->directed ? "" : "un",
                 pass->spec->directed ? "the job's `directed`"
                 : first->directed    ? first->because
                                      : "default");
    if (first->format == FORMAT_EDGES || first->format == FORMAT_PARQUET)
        describe_edges(&text, &first->dialect);
    else if (first->format == FORMAT_ADJACENCY)
        describe_lists(&text, &first->dialect);
    else
        buffer_print(&text, first->has_weights ? "; with weights" : "; no weights");
    snprintf(facts->how_read, sizeof facts->how_read, "%s", text.data);
    buffer_free(&text);
}

void pass_start(struct pass *pass) {
    size_t files = pass->listing->edge_files;
    *pass = (struct pass){pass->spec,
                          pass->ranks,
                          pass->console,
                          pass->listing,
                          pass->columns,
                          pass->want_weights,
                          pass->rereads,
                          pass->heads_only,
                          .sinks = NEW_ZEROED(struct sink, (size_t)omp_get_max_threads()),
                          .tallies = NEW_ZEROED(struct tally, files),
                          .promises = NEW_ZEROED(struct promise, files)};
}

void pass_free(struct pass *pass) {
    for (int thread = 0; thread < omp_get_max_threads(); thread++)
        sink_free(&pass->sinks[thread]);
    findings_free(&pass->findings);
    memory_free(pass->sinks);
    memory_free(pass->tallies);
    memory_free(pass->promises);
}

/* Only the dataset's first error counts, since which later ones are met depends on the ranks and the threads.
 */
bool pass_learn(struct pass *pass, const struct fault *first) {
    const struct fault *own = &pass->faults[NOTE_ERROR];
    unsigned asked = own->status && own->order == first->order ? pass->asked & ~pass->rereads : 0;
    asked = (unsigned)ranks_reduce(pass->ranks, REDUCE_MAX, asked);
    pass->rereads |= asked;
    return asked;
}

void pass_warn(const struct pass *pass) {
    const struct buffer *warnings = &pass->findings.warnings;
    for (size_t at = 0; at < warnings->size; at += strlen(warnings->data + at) + 1)
        warn_from_any_rank(pass, warnings->data + at);
}
