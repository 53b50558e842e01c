#include "output/report.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/peak.h"
#include "job/json_text.h"
#include "ranks/nodes.h"

#include <stdlib.h>
#include <unistd.h>

#define INTEGER(number) ((json_int_t)(number))

struct outcome report_total(const struct finished_run *run) {
    struct outcome total = {.resumed_from = -1};
    for (const struct finished_step *step = run->steps; step < run->steps + run->job->step_count; step++) {
        const struct outcome *one = &step->outcome;
        total.supersteps += one->supersteps;
        total.messages += one->messages;
        total.bytes += one->bytes;
        total.bytes_between_nodes += one->bytes_between_nodes;
        total.hubs = GREATER(total.hubs, one->hubs);
        total.resumed_from = one->ranks && one->resumed_from >= 0 ? one->resumed_from : total.resumed_from;
        total.checkpoints += one->checkpoints;
        total.checkpoint_open_seconds += one->checkpoint_open_seconds;
        total.checkpoint_seconds += one->checkpoint_seconds;
        total.checkpoint_sync_seconds += one->checkpoint_sync_seconds;
        total.routing_seconds += one->routing_seconds;
    }
    return total;
}

struct phase_seconds phase_seconds_of(const struct finished_run *run) {
    double now = clock_now();
    return (struct phase_seconds){run->dataset->read_seconds,
                                  run->dataset->partition_seconds,
                                  run->dataset->build_seconds + report_total(run).routing_seconds,
                                  run->compute_seconds,
                                  now - run->computed,
                                  now - run->started};
}

static json_t *json_path(const char *path) {
    if (!path)
        return json_null();
    char *folder = *path == '/' ? NULL : getcwd(NULL, 0),
         *whole = memory_format("%s%s%s", folder ? folder : "", folder ? "/" : "", path);
    json_t *string = json_words(whole);
    free(folder);
    memory_free(whole);
    return string;
}

/* JSON has no infinity. A least or greatest of nothing is null. */
static json_t *json_number(bsp_type type, bsp_combiner combiner, bsp_number number) {
    if (type == BSP_REAL)
        return isfinite(number.real) ? json_real(number.real)
                                     : json_string(isnan(number.real) ? "nan"
                                                   : number.real > 0  ? "inf"
                                                                      : "-inf");
    bool nothing = (combiner == BSP_MIN && number.integer == INT64_MAX) ||
                   (combiner == BSP_MAX && number.integer == INT64_MIN);
    return nothing ? json_null() : json_integer(number.integer);
}

/* Collective. */
static json_t *json_numbers(const bsp_aggregator *aggregator, const bsp_number *numbers, size_t count,
                            const struct names *names, const struct ranks *ranks) {
    bsp_type type = aggregator->type == BSP_LIST ? aggregator->item : aggregator->type;
    struct texts found = {0};
    if (type == BSP_VERTEX && names)
        names_of(names, ranks, (const int64_t *)numbers, count, &found);
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(list, json_number(type, aggregator->combiner, numbers[i]));
        if (found.count && !json_is_null(json_array_get(list, i)))
            json_array_set_new(
                list, i, json_text(found.bytes + found.offsets[i], found.offsets[i + 1] - found.offsets[i]));
    }
    texts_free(&found);
    return list;
}

json_t *report_result(const struct program *program, const struct outcome *outcome, const struct names *names,
                      const struct ranks *ranks) {
    json_t *result = json_object();
    for (int i = 0; i < program->aggregator_count; i++) {
        const bsp_aggregator *aggregator = &program->declared->aggregators[i];
        const struct buffer *items = &outcome->lists[i];
        if (!aggregator->result)
            continue;
        bool is_list = aggregator->type == BSP_LIST;
        json_t *list =
            json_numbers(aggregator, is_list ? BUFFER_ITEMS(items, bsp_number) : &outcome->totals[i],
                         is_list ? BUFFER_COUNT(items, bsp_number) : 1, names, ranks);
        json_object_set(result, aggregator->result, is_list ? list : json_array_get(list, 0));
        json_decref(list);
    }
    return result;
}

static json_t *json_graph(const struct load *load) {
    const struct graph_counts *counts = &load->graph.counts;
    return json_pack("{sI sI sI sI sb sI so}", "vertices", INTEGER(counts->vertices), "edges",
                     INTEGER(counts->edges), "loops", INTEGER(counts->loops), "repeats",
                     INTEGER(counts->repeats), "directed", load->facts.directed, "max_degree",
                     INTEGER(counts->greatest_degree), "read_as", json_words(load->facts.how_read));
}

static json_t *json_resumed_from(const struct outcome *outcome) {
    return outcome->resumed_from < 0 ? json_null() : json_integer(outcome->resumed_from);
}

static json_t *json_run(const struct finished_run *run, const struct outcome *outcome,
                        const struct ranks *ranks) {
    const struct load *load = run->dataset;
    struct nodes nodes;
    nodes_init(&nodes, ranks, run->layout.ranks_per_node);
    int node_count = nodes.count;
    nodes_free(&nodes);
    return json_pack("{si si si si ss ss sI sf so sI sI sI}", "ranks", ranks->size, "threads",
                     run->layout.threads, "nodes", node_count, "partitions", load->partition.parts,
                     "partitioner", partitioner_name(load->partition.method), "exchange",
                     exchange_names[run->layout.exchange], "edge_cut", INTEGER(load->graph.counts.edge_cut),
                     "imbalance", load->graph.counts.imbalance, "resumed_from", json_resumed_from(outcome),
                     "supersteps", INTEGER(outcome->supersteps), "hubs", INTEGER(outcome->hubs),
                     "checkpoints", INTEGER(outcome->checkpoints));
}

static json_t *json_steps(const struct finished_run *run) {
    json_t *steps = json_array();
    for (size_t i = 0; i < run->job->step_count; i++) {
        const struct finished_step *step = &run->steps[i];
        json_t *entry = json_pack("{ss so sI sI sf sO}", "kind", step_keys[run->job->steps[i].kind], "name",
                                  json_words(step->name), "vertices", INTEGER(step->vertices), "edges",
                                  INTEGER(step->edges), "seconds", step->seconds, "result", step->result);
        if (step->outcome.ranks)
            json_object_update_new(entry,
                                   json_pack("{sI so sb}", "supersteps", INTEGER(step->outcome.supersteps),
                                             "resumed_from", json_resumed_from(&step->outcome), "skipped",
                                             step->outcome.was_finished));
        json_array_append_new(steps, entry);
    }
    return steps;
}

static json_t *json_supersteps(const struct finished_run *run) {
    static const char *const modes[] = {"none", "push", "pull"};
    json_t *rows = json_array();
    for (size_t step = 0; step < run->job->step_count; step++) {
        const struct outcome *outcome = &run->steps[step].outcome;
        for (size_t i = 0; i < outcome->step_count; i++) {
            const struct step_record *record = &outcome->steps[i];
            json_t *row = json_pack("{sI sI sI sI sI ss sf}", "superstep", INTEGER(record->superstep),
                                    "merged", INTEGER(record->merged), "active", INTEGER(record->active),
                                    "messages", INTEGER(record->messages), "bytes", INTEGER(record->bytes),
                                    "mode", modes[record->mode], "seconds", record->seconds);
            if (job_has_steps(run->job))
                json_object_set_new(row, "step", json_integer(INTEGER(step + 1)));
            json_array_append_new(rows, row);
        }
    }
    return rows;
}

/* Its share of the last program's graph, and its times in all programs. */
static json_t *json_rank(const struct finished_run *run, int rank) {
    struct rank_record record = run->last_program->outcome.ranks[rank];
    for (const struct finished_step *step = run->steps; step < run->last_program; step++) {
        record.working_seconds += step->outcome.ranks ? step->outcome.ranks[rank].working_seconds : 0;
        record.waiting_seconds += step->outcome.ranks ? step->outcome.ranks[rank].waiting_seconds : 0;
    }
    return json_pack("{sI sI sI sf sf}", "vertices", INTEGER(record.vertices), "arcs", INTEGER(record.arcs),
                     "mirrors", INTEGER(record.mirrors), "working_seconds", record.working_seconds,
                     "waiting_seconds", record.waiting_seconds);
}

/* Collective. */
static void add_ranks(json_t *report, const struct finished_run *run, const struct ranks *ranks) {
    int64_t *peaks = NEW(int64_t, (size_t)ranks->size);
    ranks_gather(ranks, &(int64_t){peak_of_process()}, sizeof *peaks, peaks);
    json_t *memory = json_array(), *loads = json_array();
    for (int rank = 0; rank < ranks->size; rank++) {
        json_array_append_new(memory, json_integer(peaks[rank]));
        if (run->last_program)
            json_array_append_new(loads, json_rank(run, rank));
    }
    json_object_set_new(report, "peak_memory_bytes", memory);
    json_object_set_new(report, "ranks", loads);
    memory_free(peaks);
}

/* Collective. */
static void add_phase_peaks(json_t *report, const struct ranks *ranks) {
    static const char *const names[PHASE_COUNT] = {"read", "partition", "build", "compute", "write"};
    int64_t peaks[PHASE_COUNT];
    peak_end_phase(PHASE_WRITE);
    for (enum phase phase = 0; phase < PHASE_COUNT; phase++)
        peaks[phase] = peak_of_phase(phase);
    ranks_reduce_array(ranks, REDUCE_MAX, peaks, PHASE_COUNT);
    if (!peaks[PHASE_WRITE])
        return;
    json_t *object = json_object();
    for (enum phase phase = 0; phase < PHASE_COUNT; phase++)
        if (peaks[phase])
            json_object_set_new(object, names[phase], json_integer(peaks[phase]));
    json_object_set_new(report, "phase_peak_bytes", object);
}

static int append_text(const char *text, size_t size, void *buffer) {
    buffer_append(buffer, text, size);
    return 0;
}

struct buffer report_compose(const struct finished_run *run, const struct phase_seconds *s,
                             const struct ranks *ranks) {
    const struct outcome total = report_total(run), *outcome = &total;
    const struct finished_step *last = run->last_program;
    json_t *report =
        json_pack("{so sO so so so so so}", "program", last ? json_words(last->name) : json_null(), "job",
                  run->job->root, "table", json_path(run->job->output.path), "graph",
                  json_graph(run->dataset), "run", json_run(run, outcome, ranks), "result",
                  last ? json_incref(last->result) : json_object(), "steps", json_steps(run));
    json_object_set_new(report, "seconds",
                        json_pack("{sf sf sf sf sf sf}", "read", s->read, "partition", s->partition, "build",
                                  s->build, "compute", s->compute, "write", s->write, "total", s->total));
    json_object_set_new(report, "checkpoint_seconds",
                        json_pack("{sf sf sf}", "open", outcome->checkpoint_open_seconds, "save",
                                  outcome->checkpoint_seconds, "sync", outcome->checkpoint_sync_seconds));
    json_object_set_new(report, "traffic",
                        json_pack("{sI sI sI}", "messages", INTEGER(outcome->messages), "bytes",
                                  INTEGER(outcome->bytes), "bytes_between_nodes",
                                  INTEGER(outcome->bytes_between_nodes)));
    add_phase_peaks(report, ranks);
    add_ranks(report, run, ranks);
    struct buffer text = {0};
    if (ranks->rank == 0) {
        json_object_set_new(report, "supersteps", json_supersteps(run));
        json_dump_callback(report, append_text, &text, JSON_INDENT(1));
        buffer_print(&text, "\n");
    }
    json_decref(report);
    return text;
}
