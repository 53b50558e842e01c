#include "read/read.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "read/gather.h"
#include "read/generate.h"
#include "read/lookalikes.h"
#include "read/pass.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>

enum { BYTES_PER_EDGE = 16 };

/* This rank's share of the ids from `least` on. */
static void list_vertices(struct pass *pass, int64_t least, int64_t count,
                          const struct generator *generator) {
    uint64_t rank = (uint64_t)pass->ranks->rank, size = (uint64_t)pass->ranks->size;
    int64_t first = least + (int64_t)share_start((uint64_t)count, rank, size),
            last = least + (int64_t)share_start((uint64_t)count, rank + 1, size);
    buffer_reserve(&pass->sinks->vertices, (size_t)(last - first) * sizeof(struct listed_vertex));
    for (int64_t id = first; id < last; id++)
        sink_add_vertex(pass->sinks, id, generator ? generator_value(generator, id) : NAN);
}

static bool read_files(struct pass *pass, struct dataset_facts *facts, struct fault *fault) {
    pass_read_edges(pass);
    pass_read_vertices(pass);
    *fault = pass->faults[NOTE_ERROR];
    if (!ranks_agree(pass->ranks, fault))
        return false;
    list_vertices(pass, 1, ranks_reduce(pass->ranks, REDUCE_MAX, pass->vertex_count), NULL);
    facts->directed = (pass->spec->directed ? pass->spec->directed : pass->first.directed) != CHOICE_NO;
    facts->weighted = pass->want_weights && pass->first.has_weights;
    pass_describe(pass, facts);
    return true;
}

static bool generate(struct pass *pass, struct dataset_facts *facts, struct fault *fault) {
    struct generator g = generator_of(&pass->spec->generator);
    double bytes = g.edges * BYTES_PER_EDGE + (double)g.vertices * BYTES_PER_VERTEX;
    if (bytes > memory_in_all(pass->ranks))
        fault_record(fault, STATUS_FAILED,
                     "dataset: out of memory: this graph of about %.3g edges wants %.1f GiB, and the ranks "
                     "have %.1f GiB; more ranks, on more machines, would help",
                     g.edges, bytes / (1 << 30), memory_in_all(pass->ranks) / (1 << 30));
    if (!ranks_agree(pass->ranks, fault))
        return false;
#pragma omp parallel for schedule(dynamic)
    for (int64_t unit = pass->ranks->rank; unit < g.units; unit += pass->ranks->size)
        generator_run(&g, unit, pass->want_weights, &pass->sinks[omp_get_thread_num()].edges);
    list_vertices(pass, 0, g.vertices, &g);
    facts->directed = pass->spec->directed ? pass->spec->directed == CHOICE_YES : g.directed;
    facts->weighted = pass->want_weights && g.spec.weights;
    snprintf(facts->how_read, sizeof facts->how_read,
             "generated: %s, seed %" PRId64 "; %sdirected; %s weights", generator_names[g.spec.kind],
             g.spec.seed, facts->directed ? "" : "un", g.spec.weights ? "with" : "no");
    pass_read_vertices(pass);
    *fault = pass->faults[NOTE_ERROR];
    return ranks_agree(pass->ranks, fault);
}

static bool collect(struct pass *pass, struct dataset *dataset, struct fault *fault) {
    gather_dataset(dataset, pass->sinks, pass->first.dialect.names, pass->columns, pass->ranks);
    for (int kind = 0; kind < FLAW_KINDS; kind++) {
        ranks_agree(pass->ranks, &pass->faults[kind]);
        dataset->facts.flaws[kind] = pass->faults[kind];
    }
    for (int kind = FLAW_KINDS; kind < NOTE_ERROR; kind++)
        if (!ranks_agree(pass->ranks, &pass->faults[kind]))
            console_warn(pass->console, "%s", pass->faults[kind].text);
    const char *path = pass->spec->path_count ? pass->spec->paths[0] : "dataset";
    if (dataset->names && !pass->spec->ids)
        lookalikes_warn(dataset->names, path, pass->console);
    snprintf(dataset->facts.columns, sizeof dataset->facts.columns, "%s",
             pass->findings.columns.size ? pass->findings.columns.data : "");
    const struct conditions *where = &pass->spec->edge_table.where;
    const char *unmet = where->count ? where->items->text : "";
    bool has_edges = ranks_reduce(pass->ranks, REDUCE_MAX, edge_list_count(&dataset->edges) != 0),
         has_any = has_edges || ranks_reduce(pass->ranks, REDUCE_MAX, dataset->vertices.size != 0);
    if (*unmet && has_any && !has_edges)
        console_warn(pass->console, "%s: the graph has only vertices, since there is no edge where %s%s",
                     path, unmet, where->count > 1 ? ", and so on" : "");
    return has_any || fault_set(fault, STATUS_BAD_INPUT,
                                "%s: expected a graph, but there is no edge and no vertex%s%s%s", path,
                                *unmet ? " where " : "", unmet, where->count > 1 ? ", and so on" : "");
}

static bool read_listed(struct pass *pass, struct dataset *dataset, struct fault *fault) {
    bool good;
    for (pass_start(pass);; pass_start(pass)) {
        good = (pass->spec->generator.kind ? generate : read_files)(pass, &dataset->facts, fault);
        if (good ? gather_kinds(pass->sinks, pass->columns, pass->ranks)
                 : pass->listing->has_pipe || !pass_learn(pass, fault))
            break;
        pass_free(pass);
    }
    pass_warn(pass);
    good = good && pass_check(pass, fault) && collect(pass, dataset, fault);
    pass_free(pass);
    return good;
}

bool dataset_read(struct dataset *dataset, const struct dataset_spec *spec, bool want_weights,
                  struct columns *columns, const struct ranks *ranks, struct console *console,
                  struct fault *fault) {
    *dataset = (struct dataset){0};
    struct listing listing;
    bool good = listing_make(&listing, spec, ranks, fault);
    struct pass pass = {
        spec, ranks, console, &listing, columns, want_weights, listing.has_pipe ? REREAD_IN_ORDER : 0};
    good = good && read_listed(&pass, dataset, fault);
    listing_free(&listing);
    if (!good)
        dataset_free(dataset);
    return good;
}

static void read_heads(struct pass *pass, struct fault *fault) {
    pass_start(pass);
    pass_read_edges(pass);
    pass_read_vertices(pass);
    *fault = pass->faults[NOTE_ERROR];
}

bool dataset_read_headers(struct columns *columns, const struct dataset_spec *spec, const struct ranks *ranks,
                          struct fault *fault) {
    struct listing listing;
    if (listing_make(&listing, spec, ranks, fault)) {
        struct pass pass = {spec, ranks, &(struct console){0}, &listing, columns, .heads_only = true};
        read_heads(&pass, fault);
        if (!columns_named(&columns[OF_VERTICES], "value") &&
            (spec->generator.kind == GENERATE_DAG || pass.first.format == FORMAT_GIRAPH ||
             pass.first.vertex_weights))
            columns_add(&columns[OF_VERTICES], "value", FROM_VALUES, 0);
        pass_free(&pass);
    }
    listing_free(&listing);
    return ranks_agree(ranks, fault);
}

static void survey_table(struct table_survey *survey, const struct reading *first, bool want_weights) {
    const struct dialect *dialect = &first->dialect;
    const int *roles = dialect->columns;
    for (int role = 0; role < COLUMN_ROLES; role++)
        survey->roles[role] = first->has_rows ? roles[role] : -1;
    for (int column = 0; first->has_rows && (size_t)column < LESSER(dialect->width, MOST_COLUMNS_READ);
         column++)
        if (column == roles[COLUMN_SOURCE] || column == roles[COLUMN_TARGET] ||
            (want_weights && column == roles[COLUMN_WEIGHT]) || column == dialect->direction_column ||
            picks_reach(dialect->picks, column))
            BUFFER_PUSH(&survey->used, int, column);
}

bool dataset_survey(struct table_survey surveys[TABLE_KINDS], const struct dataset_spec *spec,
                    bool want_weights, struct columns *columns, const struct ranks *ranks,
                    struct console *console, struct fault *fault) {
    struct listing listing;
    if (listing_make(&listing, spec, ranks, fault)) {
        struct pass pass = {spec, ranks, console, &listing, columns, want_weights, .heads_only = true};
        read_heads(&pass, fault);
        if (!fault->status && want_weights)
            *fault = pass.faults[FLAW_WEIGHT];
        pass_warn(&pass);
        survey_table(&surveys[OF_EDGES], &pass.first, want_weights);
        survey_table(&surveys[OF_VERTICES], &pass.first_vertices, true);
        pass_free(&pass);
    }
    listing_free(&listing);
    return ranks_agree(ranks, fault);
}
