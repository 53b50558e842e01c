#include "output/summary.h"

#include "base/console.h"
#include "output/paths.h"

#include <inttypes.h>
#include <stdlib.h>

enum { TOP_VERTICES = 5, SHOWN_DIGITS = 10 };

static void print_count(struct buffer *text, int64_t count, const char *one, const char *many) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRId64, count);
    for (int i = 0; i < length; i++)
        buffer_print(text, "%s%c", i && (length - i) % 3 == 0 ? "," : "", digits[i]);
    buffer_print(text, " %s", count == 1 ? one : many);
}

void summary_describe_graph(struct buffer *text, const struct load *load) {
    const struct graph_counts *counts = &load->graph.counts;
    buffer_print(text, "  graph    ");
    print_count(text, counts->vertices, "vertex, ", "vertices, ");
    print_count(text, counts->edges, "edge (", "edges (");
    print_count(text, counts->loops, "loop, ", "loops, ");
    print_count(text, counts->repeats, "repeat merged)\n", "repeats merged)\n");
    buffer_print(text, "  read as  %s\n", load->facts.how_read);
}

static void describe_layout(struct buffer *text, const struct finished_run *run, const struct ranks *ranks) {
    const struct load *load = run->load;
    buffer_print(text, "  layout   ");
    print_count(text, ranks->size, "rank of ", "ranks of ");
    print_count(text, run->layout.threads, "thread", "threads");
    if (load->partition.parts > 1)
        buffer_print(text, "; %d parts by %s cut %.1f%% of the edges; imbalance %.2f", load->partition.parts,
                     partitioner_name(load->partition.method),
                     100 * (double)load->graph.counts.edge_cut / (double)GREATER(load->graph.counts.edges, 1),
                     load->graph.counts.imbalance);
    buffer_print(text, "\n");
}

static void describe_result(struct buffer *text, const struct finished_run *run, const struct ranks *ranks) {
    json_t *result = report_result(run, ranks), *value;
    const char *key, *lead = "  result   ";
    json_object_foreach(result, key, value) {
        char *shown = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(SHOWN_DIGITS));
        buffer_print(text, "%s%s = %s", lead, key, shown);
        free(shown);
        lead = ", ";
    }
    buffer_print(text, "%s", json_object_size(result) ? "\n" : "");
    json_decref(result);
}

/* A cell and its row's id, best first. A key of zero is a vacancy. */
struct top {
    struct keyed places[TOP_VERTICES];
};

static void offer(struct top *top, struct keyed entry) {
    for (int i = 0; i < TOP_VERTICES; i++)
        if (entry.key > top->places[i].key ||
            (entry.key == top->places[i].key && entry.value < top->places[i].value))
            SWAP(entry, top->places[i]);
}

static void merge_tops(void *into, const void *other, const void *context) {
    (void)context;
    for (int i = 0; i < TOP_VERTICES; i++)
        offer(into, ((const struct top *)other)->places[i]);
}

/* Collective: the vertices with the greatest finite values in the first column, if it holds amounts. */
static void describe_top(struct buffer *text, const struct table *table, const struct names *names,
                         const struct ranks *ranks) {
    if (!table->has_ids || table->columns < 2 || table->kinds[1] > CELL_REAL)
        return;
    bool real = table->kinds[1] == CELL_REAL;
    uint64_t infinite = real ? sort_key_of_real(INFINITY) : sort_key_of(BSP_INFINITE);
    struct top top = {0};
    for (size_t place = 0; place < table->count; place++) {
        const uint64_t *row = table_row(table, place);
        if (row[1] >= top.places[TOP_VERTICES - 1].key && row[1] < infinite && !cell_is_empty(table, row, 1))
            offer(&top, (struct keyed){row[1], row[0]});
    }
    ranks_reduce_record(ranks, &top, sizeof top, merge_tops, NULL);
    int64_t ids[TOP_VERTICES];
    size_t count = 0;
    for (; count < TOP_VERTICES && top.places[count].key; count++)
        ids[count] = cell_integer(top.places[count].value);
    struct texts found;
    names_of(names, ranks, ids, count, &found);
    for (size_t i = 0; i < count; i++) {
        buffer_print(text, "  %-8s %s ", i ? "" : "top", table->headings[1]);
        if (real)
            buffer_print(text, "%-12.6g", real_of_sort_key(top.places[i].key));
        else
            buffer_print(text, "%-12" PRId64, cell_integer(top.places[i].key));
        buffer_print(text, " at vertex %.*s\n", (int)LESSER(found.offsets[i + 1] - found.offsets[i], 200),
                     found.bytes + found.offsets[i]);
    }
    texts_free(&found);
}

void summary_print(FILE *stream, const struct finished_run *run, const struct table *table,
                   const struct output_paths *paths, const struct phase_seconds *s,
                   const struct ranks *ranks) {
    const struct dataset_spec *dataset = &run->job->dataset;
    struct buffer text = {0};
    buffer_print(&text, "%s on %s%s\n", run->name,
                 dataset->path_count ? dataset->paths[0] : generator_names[dataset->generator.kind],
                 dataset->path_count > 1 ? " and more" : "");
    summary_describe_graph(&text, run->load);
    describe_layout(&text, run, ranks);
    describe_result(&text, run, ranks);
    describe_top(&text, table, run->load->names, ranks);
    buffer_print(&text, "  time     %.3f s: read %.3f, partition %.3f, build %.3f, compute %.4f in ",
                 s->total, s->read, s->partition, s->build, s->compute);
    print_count(&text, run->outcome->supersteps, "superstep", "supersteps");
    buffer_print(&text, ", write %.3f\n", s->write);
    if (paths->table || paths->report)
        buffer_print(&text, "  wrote    %s%s%s\n", paths->table ? paths->table : "",
                     paths->table && paths->report ? " and " : "", paths->report ? paths->report : "");
    if (ranks->rank == 0)
        console_put_text(stream, text.data);
    fflush(stream);
    buffer_free(&text);
}
