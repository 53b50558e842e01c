/* On a graph with hubs the stored rows fall in degree, so each rank takes many short runs from all along
 * them. Any other is stored with neighbours near each other, and each rank takes one long run. */
#include "base/memory.h"
#include "graph/hubs.h"
#include "load/prepared/rows.h"
#include "load/prepared/ways.h"

enum { RUNS_FOR_EACH_RANK = 32 };

/* The degrees of an even share of the rows, which is all that a rank looks at to find the runs. */
struct survey {
    slot_t first, count;
    int64_t *degrees;
    struct degree_profile profile; /* of all ranks' */
};

static void add_degrees(struct prepared_file *file, uint32_t tag, struct survey *survey) {
    int64_t *offsets = NEW(int64_t, (size_t)survey->count + 1);
    if (prepared_file_read(file, tag + OFFSETS, survey->first, (size_t)survey->count + 1, sizeof *offsets,
                           offsets) &&
        prepared_file_expect(file, offsets_rise(offsets, survey->count) &&
                                       offsets[survey->count] <=
                                           section_reader_size(&file->open.reader, tag + TARGETS)))
        for (slot_t row = 0; row < survey->count; row++)
            survey->degrees[row] += offsets[row + 1] - offsets[row];
    memory_free(offsets);
}

/* Collective. */
static void take_survey(struct survey *survey, struct prepared_file *file) {
    uint64_t rows = prepared_file_shard(file, 0)->facts->owned, rank = (uint64_t)file->ranks->rank,
             ranks = (uint64_t)file->ranks->size, first = share_start(rows, rank, ranks);
    *survey = (struct survey){(slot_t)first, .count = (slot_t)(share_start(rows, rank + 1, ranks) - first)};
    survey->degrees = NEW_ZEROED(int64_t, survey->count);
    add_degrees(file, OUT, survey);
    if (file->facts.directed)
        add_degrees(file, IN, survey);
    for (slot_t row = 0; row < survey->count; row++)
        degree_profile_add(&survey->profile, survey->degrees[row]);
    degree_profile_sum(&survey->profile, file->ranks);
}

/* Collective: for each of that many even runs, and one more, the row where it starts. */
static int64_t *find_bounds(const struct survey *survey, size_t runs, const struct ranks *ranks) {
    int64_t own = 0, *bounds = NEW_ZEROED(int64_t, runs + 1);
    for (slot_t row = 0; row < survey->count; row++)
        own += survey->degrees[row] + ARCS_FOR_A_VERTEX;
    uint64_t before = (uint64_t)ranks_sum_before(ranks, own),
             total = (uint64_t)ranks_reduce(ranks, REDUCE_SUM, own);
    slot_t row = 0;
    for (size_t run = 0; run <= runs; run++) {
        for (uint64_t start = share_start(total, run, runs); row < survey->count && before < start; row++)
            before += (uint64_t)survey->degrees[row] + ARCS_FOR_A_VERTEX;
        bounds[run] = row;
    }
    ranks_reduce_array(ranks, REDUCE_SUM, bounds, runs + 1);
    return bounds;
}

/* Collective. They are dealt to and fro, so that no rank always gets the longer rows. */
static struct run *find_runs(const struct survey *survey, size_t each, const struct ranks *ranks) {
    size_t size = (size_t)ranks->size, rank = (size_t)ranks->rank;
    int64_t *bounds = find_bounds(survey, each * size, ranks);
    struct run *runs = NEW(struct run, each);
    for (size_t round = 0; round < each; round++) {
        size_t run = round * size + (round % 2 ? size - 1 - rank : rank);
        runs[round] = (struct run){(slot_t)bounds[run], (slot_t)bounds[run + 1]};
    }
    memory_free(bounds);
    return runs;
}

/* Collective. */
static slot_t count_hubs(const struct survey *survey, int groups, const struct ranks *ranks) {
    int64_t least = degree_profile_hub_degree(&survey->profile, groups), hubs = 0;
    for (slot_t row = 0; row < survey->count; row++)
        hubs += survey->degrees[row] >= least;
    return (slot_t)ranks_reduce(ranks, REDUCE_SUM, hubs);
}

/* Collective. */
static void note_owners(struct partition *partition, const struct graph *graph) {
    const struct ranks *ranks = graph->ranks;
    *partition =
        (struct partition){PARTITIONER_STORED, ranks->size, .rank_of = NEW(int, (size_t)ranks->size)};
    for (int rank = 0; rank < ranks->size; rank++)
        partition->rank_of[rank] = rank;
    uint32_t *parts = NEW(uint32_t, graph->owned);
    for (slot_t slot = 0; slot < graph->owned; slot++)
        parts[slot] = (uint32_t)ranks->rank;
    directory_make(&partition->table, graph->ids, parts, graph->owned, ranks);
    memory_free(parts);
}

bool prepared_deal_rows(struct prepared_file *file, struct load *load, struct fault *fault) {
    struct survey survey;
    take_survey(&survey, file);
    size_t each = degree_profile_is_skewed(&survey.profile) ? RUNS_FOR_EACH_RANK : 1;
    struct run *runs = find_runs(&survey, each, file->ranks);
    slot_t hubs = count_hubs(&survey, load->hub_groups, file->ranks);
    memory_free(survey.degrees);
    rows_read_graph(file, (struct rows_wanted){runs, each}, hubs, &load->graph);
    memory_free(runs);
    if (!prepared_file_agree(file, fault))
        return false;
    note_owners(&load->partition, &load->graph);
    graph_index_ids(&load->graph);
    graph_finish(&load->graph);
    return true;
}
