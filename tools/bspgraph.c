/* bspgraph: generates, describes and prepares graphs. */
#include "base/memory.h"
#include "load/prepared/write.h"
#include "output/edge_text.h"
#include "output/output.h"
#include "output/paths.h"
#include "output/summary.h"
#include "partition/choose.h"
#include "run/command.h"
#include "run/cores.h"
#include "run/loader.h"

#include <inttypes.h>

static const char usage[] =
    "Usage: bspgraph generate KIND [KEY=VALUE]... -o FILE [--values FILE]\n"
    "  or:  bspgraph info FILE [KEY=VALUE]...\n"
    "  or:  bspgraph prepare JOB.json -o FILE.bspg [--set KEY=VALUE]...\n"
    "Generate an edge list, tell how a graph is read, or store a job's graph and partition.\n"
    "Run `prepare` under mpirun, on as many ranks as the jobs will have.\n"
    "\n"
    "Kinds:\n"
    "  kronecker   scale=N [edge_factor=16]\n"
    "  powerlaw    vertices=N degree=MEAN\n"
    "  grid        width=N height=N\n"
    "  cliques     count=N size=N\n"
    "  dag         vertices=N percent=P [values=10]\n"
    "\n"
    "Each takes seed=N and weights=N. For `info`, the keys are those of a job's dataset.\n"
    "\n"
    "Options:\n"
    "  -o FILE           the file to write\n"
    "  --values FILE     where to list the vertices; FILE.v for powerlaw and dag\n"
    "  --set KEY=VALUE   change a key of the job\n"
    "  --quiet           print only warnings and errors\n"
    "  --help            show this text\n"
    "  --version         show the version\n";

/* The dataset whose `key` is the second word, and whose other keys are the rest. */
static bool dataset_from_words(struct dataset_spec *spec, struct command *command, const char *key) {
    json_t *object = json_object();
    json_object_set_new(object, key, json_string_nocheck(command->words[1]));
    for (size_t i = 2; i < command->word_count && !command->fault.status; i++)
        job_assign(object, command->words[i], &command->fault);
    bool good =
        !command->fault.status && dataset_spec_parse(spec, object, command->words[0], &command->fault);
    json_decref(object);
    return good;
}

static void write_bytes(void *file, const void *bytes, size_t size) {
    staged_write(file, bytes, size);
}

static void generate(struct command *command) {
    struct dataset_spec spec = {0};
    struct staged edges = {0}, values = {0};
    struct fault *fault = &command->fault;
    if (dataset_from_words(&spec, command, "generate")) {
        struct generator generator = generator_of(&spec.generator);
        const char *path = command->given[OPTION_OUTPUT], *stated = command->given[OPTION_VALUES];
        bool listing = stated || ((generator.valued || spec.generator.kind == GENERATE_POWERLAW) &&
                                  !path_is_stream(path));
        char *values_path = stated ? memory_format("%s", stated) : memory_format("%s.v", path);
        generator.directed = spec.directed ? spec.directed == CHOICE_YES : generator.directed;
        if (spec.drop_loops || spec.repeats || spec.vertices)
            fault_record(
                fault, STATUS_BAD_INPUT,
                "generate: `loops`, `repeats` and a `vertices` file belong to the job that reads the graph");
        if (!fault->status && staged_open(&edges, path, fault) &&
            (!listing || staged_open(&values, values_path, fault))) {
            edge_text_write(&generator, &edges, &command->console);
            edge_text_write_vertices(&generator, &values);
        }
        if (!fault->status && staged_flush(&edges, fault) && staged_flush(&values, fault) &&
            staged_place(&values, fault) && staged_place(&edges, fault) && listing)
            console_note(&command->console, "the vertices are in %s, for the dataset's \"vertices\"",
                         values_path);
        memory_free(values_path);
    }
    staged_close(&edges, !fault->status);
    staged_close(&values, !fault->status);
    dataset_spec_free(&spec);
}

/* Collective. */
static void describe(struct buffer *text, const struct load *load) {
    const struct graph *graph = &load->graph;
    int64_t least = INT64_MAX, lone = 0, greatest_in = 0;
    for (slot_t slot = 0; slot < graph->owned; slot++) {
        least = LESSER(least, arcs_degree(&graph->out, slot));
        greatest_in = GREATER(greatest_in, arcs_degree(&graph->in, slot));
        lone += !arcs_degree(&graph->out, slot) && !arcs_degree(&graph->in, slot);
    }
    least = ranks_reduce(graph->ranks, REDUCE_MIN, least);
    greatest_in = ranks_reduce(graph->ranks, REDUCE_MAX, greatest_in);
    lone = ranks_reduce(graph->ranks, REDUCE_SUM, lone);
    int64_t arcs = ranks_reduce(graph->ranks, REDUCE_SUM, graph->out.offsets[graph->owned]);
    summary_describe_graph(text, load);
    buffer_print(text, "%s", load->facts.columns);
    buffer_print(text, "  degrees  least %" PRId64 ", mean %.2f, greatest %" PRId64, least,
                 (double)arcs / (double)graph->counts.vertices, graph->counts.greatest_degree);
    if (graph->directed)
        buffer_print(text, " out and %" PRId64 " in", greatest_in);
    buffer_print(text, "; %" PRId64 " without an edge\n", lone);
    if (load->facts.flaws[FLAW_WEIGHT].status)
        buffer_print(text, "  weights  unusable: %s\n", load->facts.flaws[FLAW_WEIGHT].text);
    else if (graph->out.weights)
        buffer_print(text, "  weights  least %g, mean %g, greatest %g\n", graph->weights.least,
                     graph->weights.mean, graph->weights.greatest);
    if (load->partition.parts > 1)
        buffer_print(text, "  parts    %d by %s, which cut %" PRId64 " edges\n", load->partition.parts,
                     partitioner_name(load->partition.method), graph->counts.edge_cut);
}

static void print_info(struct command *command, const char *path, const struct load *load) {
    struct buffer text = {0};
    console_clear(&command->console);
    buffer_print(&text, "%s\n", path);
    describe(&text, load);
    command_print(command, &text);
}

static void info(struct command *command) {
    struct dataset_spec spec = {0};
    struct load load = {0};
    if (dataset_from_words(&spec, command, "path") && cores_use(0, &command->ranks, &command->console) &&
        load_graph(&load, &(struct load_request){&spec, &(struct layout){0}, true, false}, &command->ranks,
                   &command->console, &command->fault))
        print_info(command, command->words[1], &load);
    load_free(&load);
    dataset_spec_free(&spec);
}

/* Collective. The first rank writes the file. */
static bool store(const struct load *load, const struct layout *layout, const char *path,
                  struct fault *fault) {
    const struct ranks *ranks = load->graph.ranks;
    struct staged file = {0};
    if (!ranks->rank)
        staged_open(&file, path, fault);
    if (ranks_agree(ranks, fault)) {
        prepared_write(load, layout->partitioner != PARTITIONER_AUTO, write_bytes, &file);
        if (staged_flush(&file, fault))
            staged_place(&file, fault);
    }
    staged_close(&file, !fault->status);
    return ranks_agree(ranks, fault);
}

static void prepare(struct command *command) {
    struct job job;
    struct load load = {0};
    struct fault *fault = &command->fault;
    const char *path = command->given[OPTION_OUTPUT];
    if (job_read(&job, command->words[1], command->settings, &command->ranks, fault) &&
        partition_is_possible(&job.layout, &command->ranks, fault) &&
        output_check(&(struct output_paths){.tables = {path}},
                     &(struct output_inputs){job.file, .dataset = &job.dataset}, &command->ranks, fault) &&
        cores_use(job.layout.threads, &command->ranks, &command->console) &&
        load_graph_with_all_columns(&load, &(struct load_request){&job.dataset, &job.layout, true, true},
                                    &command->ranks, &command->console, fault) &&
        store(&load, &job.layout, path, fault) && !command->console.quiet &&
        !ranks_reduce(&command->ranks, REDUCE_MAX, path_is_standard_output(path)))
        print_info(command, path, &load);
    load_free(&load);
    job_free(&job);
}

static void run(struct command *command) {
    const char *verb = command->word_count > 1 ? command->words[0] : "";
    bool writes = command->given[OPTION_OUTPUT], sets = command->given[OPTION_SET];
    if (strcmp(verb, "generate") == 0 && command->ranks.size > 1)
        fault_record(&command->fault, STATUS_BAD_INPUT,
                     "generate: expected to run as one process; start it without mpirun");
    else if (strcmp(verb, "generate") == 0 && writes && !sets)
        generate(command);
    else if (strcmp(verb, "info") == 0 && !writes && !sets)
        info(command);
    else if (strcmp(verb, "prepare") == 0 && writes && command->word_count == 2)
        prepare(command);
    else
        fault_record(&command->fault, STATUS_BAD_INPUT,
                     "expected `generate KIND KEY=VALUE... -o FILE`, `info FILE` or `prepare JOB.json -o "
                     "FILE`; see bspgraph --help");
}

int main(int count, char **arguments) {
    return command_main(&(struct tool){"bspgraph", usage, 1 << OPTION_OUTPUT | 1 << OPTION_VALUES, true, run},
                        count, arguments);
}
