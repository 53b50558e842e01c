#include "output/summary.h"

#include "base/console.h"
#include "job/json_text.h"
#include "output/paths.h"

#include <inttypes.h>

enum { TOP_VERTICES = 5, SHOWN_DIGITS = 10 };
enum { LONGEST_LIST_SHOWN = 32, SHOWN_AT_EACH_END = 8 };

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
    const struct load *load = run->dataset;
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

static void describe_value(struct buffer *text, const json_t *value) {
    json_print(text, value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(SHOWN_DIGITS));
}

static void describe_end(struct buffer *text, const json_t *list, size_t first, const char *lead) {
    for (size_t i = first; i < first + SHOWN_AT_EACH_END; i++, lead = ", ") {
        buffer_print(text, "%s", lead);
        describe_value(text, json_array_get(list, i));
    }
}

static void describe_long_list(struct buffer *text, const json_t *list) {
    size_t count = json_array_size(list);
    describe_end(text, list, 0, "[");
    describe_end(text, list, count - SHOWN_AT_EACH_END, ", ..., ");
    buffer_print(text, "] (a `report` has all %zu)", count);
}

static void describe_result(struct buffer *text, json_t *result, const char *lead) {
    const char *key;
    json_t *value;
    json_object_foreach(result, key, value) {
        buffer_print(text, "%s%s = ", lead, key);
        (json_array_size(value) > LONGEST_LIST_SHOWN ? describe_long_list : describe_value)(text, value);
        lead = ", ";
    }
}

static void describe_steps(struct buffer *text, const struct finished_run *run) {
    for (size_t i = 0; i < run->job->step_count; i++) {
        const struct finished_step *step = &run->steps[i];
        buffer_print(text, "  step %-3zu %s, %.3f s: ", i + 1, step->name, step->seconds);
        print_count(text, step->vertices, "vertex, ", "vertices, ");
        print_count(text, step->edges, "edge", "edges");
        describe_result(text, step->result, "; ");
        buffer_print(text, "\n");
    }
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

void summary_describe_top(struct buffer *text, const struct finished_run *run, const struct ranks *ranks) {
    const struct column *column = run->top;
    const struct names *names = run->load->names;
    if (!column || run->columns != &run->load->columns[OF_VERTICES] || !kind_is_number(column->kind))
        return;
    bool real = column->kind == CELL_REAL;
    cell_t infinite = real ? sort_key_of_real(INFINITY) : integer_cell(BSP_INFINITE);
    struct top top = {0};
    for (size_t slot = 0; slot < run->rows; slot++) {
        cell_t cell = column->cells[slot];
        if (cell >= top.places[TOP_VERTICES - 1].key && cell < infinite && !column_lacks(column, cell))
            offer(&top, (struct keyed){cell, integer_cell(run->load->graph.ids[slot])});
    }
    ranks_reduce_record(ranks, &top, sizeof top, merge_tops, NULL);
    int64_t ids[TOP_VERTICES];
    size_t count = 0;
    for (; count < TOP_VERTICES && top.places[count].key; count++)
        ids[count] = cell_integer(top.places[count].value);
    struct texts found;
    names_of(names, ranks, ids, count, &found);
    for (size_t i = 0; i < count; i++) {
        buffer_print(text, "  %-8s %s ", i ? "" : "top", column->name);
        if (real)
            buffer_print(text, "%-12.6g", real_of_sort_key(top.places[i].key));
        else
            buffer_print(text, "%-12" PRId64, cell_integer(top.places[i].key));
        buffer_print(text, " at vertex %.*s\n", (int)LESSER(found.offsets[i + 1] - found.offsets[i], 200),
                     found.bytes + found.offsets[i]);
    }
    texts_free(&found);
}

static void describe_files(struct buffer *text, const struct job *job) {
    const char *paths[] = {job->output.path, job->edges_output, job->report}, *lead = "  wrote    ";
    for (size_t i = 0; i < LENGTH_OF(paths); i++) {
        if (paths[i])
            buffer_print(text, "%s%s", lead, paths[i]);
        lead = paths[i] ? " and " : lead;
    }
    buffer_print(text, "%s", paths[0] || paths[1] || paths[2] ? "\n" : "");
}

void summary_print(FILE *stream, const struct finished_run *run, const struct buffer *top,
                   const struct phase_seconds *s, const struct ranks *ranks) {
    const struct job *job = run->job;
    const struct dataset_spec *dataset = &job->dataset;
    struct buffer text = {0};
    if (job_has_steps(job))
        print_count(&text, (int64_t)job->step_count, "step", "steps");
    buffer_print(&text, "%s on %s%s\n", job_has_steps(job) ? "" : run->steps->name,
                 dataset->path_count ? dataset->paths[0] : generator_names[dataset->generator.kind],
                 dataset->path_count > 1 ? " and more" : "");
    summary_describe_graph(&text, run->dataset);
    describe_layout(&text, run, ranks);
    if (job_has_steps(job)) {
        describe_steps(&text, run);
    } else if (json_object_size(run->steps->result)) {
        describe_result(&text, run->steps->result, "  result   ");
        buffer_print(&text, "\n");
    }
    buffer_print(&text, "%s", top->size && !job->output.by_top ? top->data : "");
    buffer_print(&text, "  time     %.3f s: read %.3f, partition %.3f, build %.3f, compute %.4f in ",
                 s->total, s->read, s->partition, s->build, s->compute);
    print_count(&text, report_total(run).supersteps, "superstep", "supersteps");
    buffer_print(&text, ", write %.3f\n", s->write);
    describe_files(&text, job);
    if (ranks->rank == 0)
        console_put_text(stream, text.data);
    fflush(stream);
    buffer_free(&text);
}
