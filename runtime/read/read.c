#include "read/read.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "read/formats/detect.h"
#include "read/formats/table.h"
#include "read/generate.h"
#include "read/listing.h"
#include "read/numbering.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>

enum { BLOCK_BYTES = 1 << 18, FILE_ORDER_SHIFT = 44, BYTES_PER_EDGE = 16 };

/* What a file's header promises, kept until all ranks have read their shares. */
struct promise {
    struct tally claim;
    long long line;
    const char *noun;
    bool made, binds;
};

struct reader {
    const struct dataset_spec *spec;
    const struct ranks *ranks;
    struct console *console;
    bool want_weights;
    struct sink *sinks;
    struct buffer paths;
    struct reading first; /* without its input; `has_rows` once there is one */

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
    struct console own = *r->console; /* a rank that reads a file alone must speak for it */
    own.speaks |= alone;
    struct reading reading = {.spec = r->spec,
                              .want_weights = r->want_weights,
                              .first = r->first.has_rows ? &r->first : NULL,
                              .console = &own};
    struct fault fault = {.order = (int64_t)place << FILE_ORDER_SHIFT};
    if (input_open(&reading.input, BUFFER_ITEMS(&r->paths, char *)[place], &fault) &&
        reading_begin(&reading, &fault) && could_hold(&reading, memory_in_all(r->ranks), &fault) &&
        agrees_with_first(r, &reading, &fault) && reading.has_rows) {
        if (reading.first && reading.has_weights != r->first.has_weights)
            fault_record(&reading.weight_flaw, STATUS_BAD_INPUT,
                         "%s: of this file and %s, only one has weights; expected them in all or in none",
                         reading.input.path, r->first.input.path);
        reading.weight_flaw.order = fault.order;
        fault_merge(&r->faults[FLAW_WEIGHT], &reading.weight_flaw);
        r->tallies[place] = scan_share(r, &reading, place, alone);
        r->promises[place] =
            (struct promise){reading.claim, reading.claim_line, reading.row_noun, true, reading.claim_binds};
        r->vertex_count = GREATER(r->vertex_count, reading.vertex_count);
        if (!reading.first)
            r->first = reading;
    } else if (!reading.first && reading.directed) {
        r->first.directed = reading.directed; /* a graph without edges still has a direction */
        r->first.because = reading.because;
    }
    fault_merge(&r->faults[NOTE_ERROR], &fault);
    input_close(&reading.input);
}

/* All ranks share the first file, from which they learn the dialect. Many files are dealt out whole. */
static void read_files(struct reader *r) {
    size_t count = BUFFER_COUNT(&r->paths, char *), size = (size_t)r->ranks->size;
    for (size_t place = 0; place < count && !r->faults[NOTE_ERROR].status; place++) {
        bool alone = r->first.has_rows && count >= 4 * size;
        if (!alone || place % size == (size_t)r->ranks->rank)
            read_file(r, place, alone);
    }
}

static void read_vertices(struct reader *r) {
    if (!r->spec->vertices || r->faults[NOTE_ERROR].status)
        return;
    size_t place = BUFFER_COUNT(&r->paths, char *);
    r->first.dialect.names |= !r->first.has_rows && r->spec->ids == IDS_NAME;
    r->first.dialect.separator = (char)(r->first.dialect.separator ? r->first.dialect.separator : ' ');
    struct reading reading = {.spec = r->spec, .first = &r->first, .console = r->console};
    r->faults[NOTE_ERROR].order = (int64_t)place << FILE_ORDER_SHIFT;
    if (input_open(&reading.input, r->spec->vertices, &r->faults[NOTE_ERROR])) {
        table_begin_vertices(&reading);
        scan_share(r, &reading, place, false);
    }
    input_close(&reading.input);
}

static void hold_to_promise(struct reader *r, size_t place, struct fault *fault) {
    const struct promise *promise = &r->promises[place];
    const struct tally *tally = &r->tallies[place];
    const char *path = BUFFER_ITEMS(&r->paths, char *)[place];
    bool miscounted = promise->claim.rows >= 0 && promise->claim.rows != tally->rows;
    if (miscounted && !promise->binds && BUFFER_COUNT(&r->paths, char *) == 1)
        console_warn(r->console, "%s:%lld: the comment says %" PRId64 " %s, but the file has %" PRId64, path,
                     promise->line, promise->claim.rows, promise->noun, tally->rows);
    else if (miscounted && promise->binds)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s:%lld: the header says %" PRId64 " %s, but the file has %" PRId64, path,
                     promise->line, promise->claim.rows, promise->noun, tally->rows);
    else if (promise->claim.entries >= 0 && promise->claim.entries != tally->entries)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s:%lld: the header says %" PRId64 " edges, which is %" PRId64
                     " neighbours in all, but the file lists %" PRId64,
                     path, promise->line, promise->claim.entries / 2, promise->claim.entries, tally->entries);
    else if (tally->balance)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: METIS's format lists each edge at both its ends, with one weight, but this file is "
                     "not symmetric",
                     path);
}

static void describe_table(struct buffer *text, const struct dialect *dialect) {
    static const char *const separators[] = {
        ['\t'] = "tabs", [' '] = "blanks", [','] = "commas", [';'] = "semicolons", ['|'] = "bars"};
    size_t separator = (unsigned char)dialect->separator;
    buffer_print(text, "; split at %s; %s; %s ids in columns %d and %d",
                 separator < LENGTH_OF(separators) && separators[separator] ? separators[separator]
                                                                            : "the stated separator",
                 dialect->has_header ? "a header" : "no header", dialect->names ? "text" : "integer",
                 dialect->columns[COLUMN_SOURCE] + 1, dialect->columns[COLUMN_TARGET] + 1);
    if (dialect->columns[COLUMN_WEIGHT] >= 0)
        buffer_print(text, *dialect->weight_name ? "; weights in column %d, %s" : "; weights in column %d%s",
                     dialect->columns[COLUMN_WEIGHT] + 1, dialect->weight_name);
    else
        buffer_print(text, "; no weight column");
}

static void describe(const struct reader *r, struct dataset_facts *facts) {
    const struct reading *first = &r->first;
    struct buffer text = {0};
    buffer_print(&text, "format %s", format_names[first->has_rows ? first->format : FORMAT_EDGES]);
    if (BUFFER_COUNT(&r->paths, char *) > 1)
        buffer_print(&text, ", in %zu files", BUFFER_COUNT(&r->paths, char *));
    if (first->input.unpacker.compression)
        buffer_print(&text, ", from %s", first->input.unpacker.compression);
    if (first->input.encoding)
        buffer_print(&text, ", in %s", first->input.encoding);
    buffer_print(&text, "; %sdirected, by %s", facts->directed ? "" : "un",
                 r->spec->directed ? "the job's `directed`"
                 : first->directed ? first->because
                                   : "default");
    if (first->format == FORMAT_EDGES)
        describe_table(&text, &first->dialect);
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
    size_t count = BUFFER_COUNT(&r->paths, char *);
    r->tallies = NEW_ZEROED(struct tally, count);
    r->promises = NEW_ZEROED(struct promise, count);
    read_files(r);
    read_vertices(r);
    *fault = r->faults[NOTE_ERROR];
    if (!ranks_agree(r->ranks, fault))
        return false;
    ranks_reduce_array(r->ranks, REDUCE_SUM, (int64_t *)r->tallies,
                       count * sizeof(struct tally) / sizeof(int64_t));
    for (size_t place = 0; place < count; place++)
        if (r->promises[place].made)
            hold_to_promise(r, place, fault);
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
    if (!ranks_agree(r->ranks, &r->faults[NOTE_LEGACY_TEXT]))
        console_warn(r->console, "%s", r->faults[NOTE_LEGACY_TEXT].text);
    return ranks_reduce(r->ranks, REDUCE_MAX, edge_list_count(&dataset->edges) || dataset->vertices.size) ||
           fault_set(fault, STATUS_BAD_INPUT, "%s: expected a graph, but there is no edge and no vertex",
                     r->spec->path_count ? r->spec->paths[0] : "dataset");
}

bool dataset_read(struct dataset *dataset, const struct dataset_spec *spec, bool want_weights,
                  const struct ranks *ranks, struct console *console, struct fault *fault) {
    *dataset = (struct dataset){0};
    int threads = omp_get_max_threads();
    struct reader r = {spec, ranks, console, want_weights, .sinks = NEW_ZEROED(struct sink, (size_t)threads)};
    bool good = listing_make(&r.paths, spec, ranks, fault) &&
                (spec->generator.kind ? generate(&r, &dataset->facts, fault)
                                      : read_text(&r, &dataset->facts, fault)) &&
                collect(&r, dataset, fault);
    for (struct sink *sink = r.sinks; sink < r.sinks + threads; sink++) {
        edge_list_free(&sink->edges);
        buffer_free(&sink->vertices);
        name_table_free(&sink->names);
    }
    memory_free(r.sinks);
    memory_free(r.tallies);
    memory_free(r.promises);
    buffer_free_blocks(&r.paths);
    if (!good)
        dataset_free(dataset);
    return good;
}
