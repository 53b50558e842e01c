#include "read/read.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "read/formats/detect.h"
#include "read/formats/table.h"
#include "read/generate.h"
#include "read/listing.h"
#include "read/lookalikes.h"
#include "read/numbering.h"
#include "read/promise.h"
#include "read/table/describe.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>

enum { BLOCK_BYTES = 1 << 18, FILE_ORDER_SHIFT = 44, BYTES_PER_EDGE = 16 };

/* One pass over the dataset. There is another only if its first rows were misleading. */
struct reader {
    const struct dataset_spec *spec;
    const struct ranks *ranks;
    struct console *console;
    const struct buffer *paths;
    bool want_weights;
    unsigned rereads;

    struct sink *sinks;
    struct reading first; /* without its input; `has_rows` once there is one */
    struct findings findings;
    int64_t vertex_count;
    struct tally *tallies;
    struct promise *promises;
    struct fault faults[NOTE_KINDS];
};

static double memory_in_all(const struct ranks *ranks) {
    return (double)memory_limit() * ranks->size / ranks->machine_size;
}

static bool could_hold(const struct reading *reading, double memory, struct fault *fault) {
    if ((double)reading->vertex_count * BYTES_PER_VERTEX <= memory)
        return true;
    return fault_set(fault, STATUS_BAD_INPUT,
                     "%s:%lld: the header has %" PRId64 " vertices, and the ranks' memory could hold about "
                     "%.0f; if that count is right, run on more machines",
                     reading->input.path, reading->claim_line, reading->vertex_count,
                     memory / BYTES_PER_VERTEX);
}

static bool agrees_with_first(const struct reader *r, const struct reading *reading, struct fault *fault) {
    if (!reading->first || r->spec->directed || !reading->directed ||
        (reading->directed == CHOICE_NO) == (r->first.directed == CHOICE_NO))
        return true;
    return fault_set(fault, STATUS_BAD_INPUT,
                     "%s: by %s it is %sdirected, and %s is not; set the dataset's \"directed\"",
                     reading->input.path, reading->because, reading->directed == CHOICE_NO ? "un" : "",
                     r->first.input.path);
}

static struct tally scan_share(struct reader *r, struct reading *reading, size_t place, bool alone) {
    struct scan scan = {r->sinks,
                        alone ? 0 : r->ranks->rank,
                        alone ? 1 : r->ranks->size,
                        LESSER(BLOCK_BYTES, r->ranks->piece_limit),
                        r->console,
                        r->faults,
                        (int64_t)place << FILE_ORDER_SHIFT};
    return scan_input(&reading->input, &reading->parser, &scan);
}

static void read_file(struct reader *r, size_t place, bool alone) {
    struct reading reading = {.spec = r->spec,
                              .keys = &r->spec->edge_table,
                              .want_weights = r->want_weights,
                              .rereads = r->rereads,
                              .first = r->first.has_rows ? &r->first : NULL,
                              .findings = &r->findings};
    size_t warned = r->findings.warnings.size;
    struct fault fault = {.order = (int64_t)place << FILE_ORDER_SHIFT};
    if (input_open(&reading.input, BUFFER_ITEMS(r->paths, char *)[place], reading.keys, &fault) &&
        reading_begin(&reading, &fault) && could_hold(&reading, memory_in_all(r->ranks), &fault) &&
        agrees_with_first(r, &reading, &fault) && reading.has_rows) {
        if (reading.first && reading.has_weights != r->first.has_weights)
            fault_record(&reading.weight_flaw, STATUS_BAD_INPUT,
                         "%s: of this file and %s, only one has weights; expected them in all or in none",
                         reading.input.path, r->first.input.path);
        reading.weight_flaw.order = fault.order;
        fault_merge(&r->faults[FLAW_WEIGHT], &reading.weight_flaw);
        r->tallies[place] = scan_share(r, &reading, place, alone);
        r->promises[place] = promise_of(&reading);
        r->vertex_count = GREATER(r->vertex_count, reading.vertex_count);
        if (!reading.first)
            r->first = reading;
    } else if (!reading.first && reading.directed) {
        r->first.directed = reading.directed; /* a graph without edges still has a direction */
        r->first.because = reading.because;
    }
    if (r->ranks->rank && !alone)
        r->findings.warnings.size = warned; /* the first rank speaks for a file that all read */
    fault_merge(&r->faults[NOTE_ERROR], &fault);
    input_close(&reading.input);
}

/* All ranks share the first file, from which they learn the dialect. Many files are dealt out whole. */
static void read_files(struct reader *r) {
    size_t count = BUFFER_COUNT(r->paths, char *), size = (size_t)r->ranks->size;
    for (size_t place = 0; place < count && !r->faults[NOTE_ERROR].status; place++) {
        bool alone = r->first.has_rows && count >= 4 * size;
        if (!alone || place % size == (size_t)r->ranks->rank)
            read_file(r, place, alone);
    }
}

static void read_vertices(struct reader *r) {
    if (!r->spec->vertices || r->faults[NOTE_ERROR].status)
        return;
    size_t place = BUFFER_COUNT(r->paths, char *);
    r->first.dialect.names |= !r->first.has_rows && r->spec->ids == IDS_NAME;
    struct reading reading = {.spec = r->spec,
                              .keys = &r->spec->vertex_table,
                              .rereads = r->rereads,
                              .first = &r->first,
                              .findings = &r->findings};
    struct fault *fault = &r->faults[NOTE_ERROR];
    size_t warned = r->findings.warnings.size;
    fault->order = (int64_t)place << FILE_ORDER_SHIFT;
    if (input_open(&reading.input, r->spec->vertices, reading.keys, fault) &&
        table_begin_vertices(&reading, fault))
        scan_share(r, &reading, place, false);
    if (r->ranks->rank)
        r->findings.warnings.size = warned;
    input_close(&reading.input);
}

/* Collective: holds the files to their headers, and the first row to the doubt about it. */
static bool check_tallies(struct reader *r, struct fault *fault) {
    size_t count = BUFFER_COUNT(r->paths, char *);
    ranks_reduce_array(r->ranks, REDUCE_SUM, (int64_t *)r->tallies,
                       count * sizeof(struct tally) / sizeof(int64_t));
    int64_t echoes = 0, first_rows = 0;
    for (size_t place = 0; place < count; place++) {
        promise_check(&r->promises[place], &r->tallies[place], BUFFER_ITEMS(r->paths, char *)[place],
                      count == 1, r->console, fault);
        echoes += r->tallies[place].echoes;
        first_rows = first_rows ? first_rows : r->tallies[place].rows;
    }
    if (watch_stands(&r->findings.watch, echoes, first_rows))
        console_warn(r->console, "%s", r->findings.watch.warning.text);
    return ranks_agree(r->ranks, fault);
}

static void describe(const struct reader *r, struct dataset_facts *facts) {
    const struct reading *first = &r->first;
    struct buffer text = {0};
    buffer_print(&text, "format %s", format_names[first->has_rows ? first->format : FORMAT_EDGES]);
    if (BUFFER_COUNT(r->paths, char *) > 1)
        buffer_print(&text, ", in %zu files", BUFFER_COUNT(r->paths, char *));
    if (first->input.unpacker.compression)
        buffer_print(&text, ", from %s", first->input.unpacker.compression);
    if (first->input.encoding)
        buffer_print(&text, ", in %s", first->input.encoding);
    buffer_print(&text, "; %sdirected, by %s", facts->directed ? "" : "un",
                 r->spec->directed ? "the job's `directed`"
                 : first->directed ? first->because
                                   : "default");
    if (first->format == FORMAT_EDGES)
        describe_edges(&text, &first->dialect);
    else if (first->format == FORMAT_ADJACENCY)
        describe_lists(&text, &first->dialect);
    else
        buffer_print(&text, first->has_weights ? "; with weights" : "; no weights");
    snprintf(facts->how_read, sizeof facts->how_read, "%s", text.data);
    buffer_free(&text);
}

/* This rank's share of the ids from `least` on. */
static void list_vertices(struct reader *r, int64_t least, int64_t count, const struct generator *generator) {
    uint64_t rank = (uint64_t)r->ranks->rank, size = (uint64_t)r->ranks->size;
    int64_t first = least + (int64_t)share_start((uint64_t)count, rank, size),
            last = least + (int64_t)share_start((uint64_t)count, rank + 1, size);
    buffer_reserve(&r->sinks->vertices, (size_t)(last - first) * sizeof(struct listed_vertex));
    for (int64_t id = first; id < last; id++)
        sink_add_vertex(r->sinks, id, generator ? generator_value(generator, id) : NAN);
}

static bool read_text(struct reader *r, struct dataset_facts *facts, struct fault *fault) {
    read_files(r);
    read_vertices(r);
    *fault = r->faults[NOTE_ERROR];
    if (!ranks_agree(r->ranks, fault))
        return false;
    list_vertices(r, 1, ranks_reduce(r->ranks, REDUCE_MAX, r->vertex_count), NULL);
    facts->directed = (r->spec->directed ? r->spec->directed : r->first.directed) != CHOICE_NO;
    facts->weighted = r->want_weights && r->first.has_weights;
    describe(r, facts);
    return true;
}

static bool generate(struct reader *r, struct dataset_facts *facts, struct fault *fault) {
    struct generator g = generator_of(&r->spec->generator);
    double bytes = g.edges * BYTES_PER_EDGE + (double)g.vertices * BYTES_PER_VERTEX;
    if (bytes > memory_in_all(r->ranks))
        fault_record(fault, STATUS_FAILED,
                     "dataset: out of memory: this graph of about %.3g edges wants %.1f GiB, and the ranks "
                     "have %.1f GiB; more ranks, on more machines, would help",
                     g.edges, bytes / (1 << 30), memory_in_all(r->ranks) / (1 << 30));
    if (!ranks_agree(r->ranks, fault))
        return false;
#pragma omp parallel for schedule(dynamic)
    for (int64_t unit = r->ranks->rank; unit < g.units; unit += r->ranks->size)
        generator_run(&g, unit, r->want_weights, &r->sinks[omp_get_thread_num()].edges);
    list_vertices(r, 0, g.vertices, &g);
    facts->directed = r->spec->directed ? r->spec->directed == CHOICE_YES : g.directed;
    facts->weighted = r->want_weights && g.spec.weights;
    snprintf(facts->how_read, sizeof facts->how_read,
             "generated: %s, seed %" PRId64 "; %sdirected; %s weights", generator_names[g.spec.kind],
             g.spec.seed, facts->directed ? "" : "un", g.spec.weights ? "with" : "no");
    read_vertices(r);
    *fault = r->faults[NOTE_ERROR];
    return ranks_agree(r->ranks, fault);
}

static bool collect(struct reader *r, struct dataset *dataset, struct fault *fault) {
    int threads = omp_get_max_threads();
    if (r->first.dialect.names)
        dataset->names = names_number(r->sinks, threads, r->ranks);
    for (struct sink *sink = r->sinks; sink < r->sinks + threads; sink++) {
        edge_list_take(&dataset->edges, &sink->edges);
        if (!dataset->vertices.size)
            SWAP(dataset->vertices, sink->vertices);
        buffer_append(&dataset->vertices, sink->vertices.data, sink->vertices.size);
        dataset->facts.valued |= sink->valued;
    }
    dataset->facts.valued = ranks_reduce(r->ranks, REDUCE_MAX, dataset->facts.valued);
    for (int kind = 0; kind < FLAW_KINDS; kind++) {
        ranks_agree(r->ranks, &r->faults[kind]);
        dataset->facts.flaws[kind] = r->faults[kind];
    }
    for (int kind = FLAW_KINDS; kind < NOTE_ERROR; kind++)
        if (!ranks_agree(r->ranks, &r->faults[kind]))
            console_warn(r->console, "%s", r->faults[kind].text);
    const char *path = r->spec->path_count ? r->spec->paths[0] : "dataset";
    if (dataset->names && !r->spec->ids)
        lookalikes_warn(dataset->names, path, r->console);
    snprintf(dataset->facts.columns, sizeof dataset->facts.columns, "%s",
             r->findings.columns.size ? r->findings.columns.data : "");
    return ranks_reduce(r->ranks, REDUCE_MAX, edge_list_count(&dataset->edges) || dataset->vertices.size) ||
           fault_set(fault, STATUS_BAD_INPUT, "%s: expected a graph, but there is no edge and no vertex",
                     path);
}

static void reader_start(struct reader *r) {
    size_t files = BUFFER_COUNT(r->paths, char *);
    *r = (struct reader){r->spec,
                         r->ranks,
                         r->console,
                         r->paths,
                         r->want_weights,
                         r->rereads,
                         .sinks = NEW_ZEROED(struct sink, (size_t)omp_get_max_threads()),
                         .tallies = NEW_ZEROED(struct tally, files),
                         .promises = NEW_ZEROED(struct promise, files)};
}

static void reader_free(struct reader *r) {
    for (int thread = 0; thread < omp_get_max_threads(); thread++)
        sink_free(&r->sinks[thread]);
    findings_free(&r->findings);
    memory_free(r->sinks);
    memory_free(r->tallies);
    memory_free(r->promises);
}

/* Collective, after an error: whether some parser has asked for a way of reading that has not been tried. A
 * pass that cut a quoted field in two may have seen anything after that, so it asks for nothing else. */
static bool learn_to_reread(struct reader *r) {
    unsigned own = 0;
    for (int thread = 0; thread < omp_get_max_threads(); thread++)
        own |= r->sinks[thread].rereads & ~r->rereads;
    for (unsigned way = REREAD_IN_ORDER; way < REREAD_END; way *= 2)
        if (ranks_reduce(r->ranks, REDUCE_MAX, own & way)) {
            r->rereads |= way;
            return true;
        }
    return false;
}

/* A rank that read a file alone speaks for it. */
static void give_warnings(const struct reader *r) {
    struct console own = *r->console;
    own.speaks |= r->ranks->rank > 0;
    const struct buffer *warnings = &r->findings.warnings;
    for (size_t at = 0; at < warnings->size; at += strlen(warnings->data + at) + 1)
        console_warn(r->ranks->rank ? &own : r->console, "%s", warnings->data + at);
}

static bool read_listed(struct reader *r, bool has_pipe, struct dataset *dataset, struct fault *fault) {
    bool good;
    for (reader_start(r);; reader_start(r)) {
        good = (r->spec->generator.kind ? generate : read_text)(r, &dataset->facts, fault);
        if (good || has_pipe || !learn_to_reread(r))
            break;
        reader_free(r);
    }
    give_warnings(r);
    good = good && check_tallies(r, fault) && collect(r, dataset, fault);
    reader_free(r);
    return good;
}

bool dataset_read(struct dataset *dataset, const struct dataset_spec *spec, bool want_weights,
                  const struct ranks *ranks, struct console *console, struct fault *fault) {
    *dataset = (struct dataset){0};
    struct buffer paths;
    bool has_pipe, good = listing_make(&paths, &has_pipe, spec, ranks, fault);
    struct reader r = {spec, ranks, console, &paths, want_weights, has_pipe ? REREAD_IN_ORDER : 0};
    good = good && read_listed(&r, has_pipe, dataset, fault);
    buffer_free_blocks(&paths);
    if (!good)
        dataset_free(dataset);
    return good;
}
