#include "engine/save/checkpoint.h"

#include "base/clock.h"
#include "base/memory.h"
#include "graph/fingerprint.h"

#include <inttypes.h>

/* Sections beside a snapshot's. */
enum {
    /* In the manifest: whose checkpoint it is. Version 1 has no DETAILS and no VIEW_ARCS. */
    PROGRAM = 2,
    PARAMETERS = 3,
    DATASET = 4,
    DETAILS = 10,
    VIEW_ARCS = 11,

    /* In the manifest: where the run stands. */
    PROGRESS = 5,
    GLOBALS = 6,
    FINISHED = 12, /* empty, and there only if the run has ended */

    /* In each part. */
    ROWS = 7,
    VERTICES = 8,
    EDGES = 9,
    ORIGINS = 13, /* in every part or in none */
    LIST_ITEMS = 14,
    FIRST_VERTICES = 15 /* in every part, while the graph is contracted */
};

struct checkpoints {
    struct checkpoint_options options;
    struct console *console;
    struct buffer description, details; /* the program's */
    uint64_t fingerprint;               /* the dataset's */
    int64_t view_arcs;    /* before any change; whether a pair joined both ways is one edge shows only here */
    int64_t last_counted; /* the supersteps that had been counted at the last checkpoint */
    double last_time;
    int64_t resumed_from, count;
    bool was_finished;
    double open_seconds, save_seconds;
};

bool checkpoints_are_of(const struct program *program, const char *path, const struct ranks *ranks) {
    struct buffer text = {0};
    program_describe(program, &text);
    bool found = checkpoint_folder_mentions(
        path, ranks, (struct section){.tag = PROGRAM, .bytes = text.data, .size = text.size});
    buffer_free(&text);
    return found;
}

struct checkpoints *checkpoints_new(const struct checkpoint_options *options, struct console *console) {
    struct checkpoints *checkpoints = NEW(struct checkpoints, 1);
    *checkpoints = (struct checkpoints){*options, console, .last_time = clock_now(), .resumed_from = -1};
    return checkpoints;
}

void checkpoints_free(struct checkpoints *checkpoints) {
    buffer_free(&checkpoints->description);
    buffer_free(&checkpoints->details);
    memory_free(checkpoints);
}

static struct buffer manifest_of(const struct checkpoints *checkpoints, const struct run_state *run) {
    const bsp_program *declared = run->instance.settings.program->declared;
    struct buffer sections = {0};
    sections_add(&sections, PROGRAM, checkpoints->description.data, checkpoints->description.size);
    sections_add(&sections, PARAMETERS, checkpoints->options.parameters,
                 strlen(checkpoints->options.parameters));
    sections_add(&sections, DATASET, &checkpoints->fingerprint, sizeof checkpoints->fingerprint);
    sections_add(&sections, DETAILS, checkpoints->details.data, checkpoints->details.size);
    sections_add(&sections, VIEW_ARCS, &checkpoints->view_arcs, sizeof checkpoints->view_arcs);
    sections_add(&sections, PROGRESS, &run->progress, sizeof run->progress);
    sections_add(&sections, GLOBALS, declared->globals, declared->globals_size);
    if (run->finished)
        sections_add(&sections, FINISHED, "", 0);
    return sections;
}

static bool same_bytes(const struct section *one, const struct section *other) {
    return one->size == other->size && (!one->size || memcmp(one->bytes, other->bytes, one->size) == 0);
}

/* What sets the run that wrote a manifest apart from this one; NULL if nothing does. */
static const char *difference(const struct checkpoints *checkpoints, const struct run_state *run,
                              const struct buffer *saved) {
    static const struct {
        uint32_t tag;
        bool optional;
        const char *other;
    } marks[] = {{PROGRAM, false, "another program, or another build of it"},
                 {PARAMETERS, false, "other parameters"},
                 {DETAILS, true, "another build of the program"},
                 {DATASET, false, "another dataset, or this one before it or an earlier step changed"},
                 {VIEW_ARCS, true, "another rule for the dataset's `repeats`"}};
    struct buffer own = manifest_of(checkpoints, run);
    const char *found = NULL;
    for (size_t i = 0; i < LENGTH_OF(marks) && !found; i++) {
        const struct section *theirs = sections_find(saved, marks[i].tag);
        if (theirs ? !same_bytes(sections_find(&own, marks[i].tag), theirs) : !marks[i].optional)
            found = marks[i].other;
    }
    buffer_free(&own);
    return found;
}

static void warn_of_unknown_repeats(const struct checkpoints *checkpoints, const struct run_state *run,
                                    const struct buffer *saved) {
    const struct graph *graph = run->instance.graph;
    unsigned view = run->instance.settings.program->declared->view;
    if (!sections_find(saved, VIEW_ARCS) && graph->directed && graph->multiple && view_reshapes(view) &&
        !view_is_simple(view))
        console_warn(checkpoints->console,
                     "checkpoint: %s is in format 1, which does not say whether its run had \"repeats\": "
                     "\"keep\"; if it had not, empty the folder and start afresh",
                     checkpoints->options.folder->path);
}

static bool starts_with(const struct section *section, const struct buffer *start) {
    return section && section->size >= start->size && memcmp(section->bytes, start->data, start->size) == 0;
}

static bool may_be_a_later_jobs(const struct checkpoint_options *options, const struct buffer *saved) {
    for (size_t i = 0; i < options->later_count; i++)
        if (starts_with(sections_find(saved, PROGRAM), &options->later[i].description) &&
            starts_with(sections_find(saved, PARAMETERS), &options->later[i].parameters))
            return true;
    return false;
}

/* Collective: whether there is a checkpoint of this run. A job that has stepped aside stays there until it
 * finishes. */
static bool find_own(const struct checkpoints *checkpoints, const struct run_state *run,
                     struct stored_checkpoint *stored, struct fault *fault) {
    const struct checkpoint_options *options = &checkpoints->options;
    struct checkpoint_folder *folder = options->folder;
    bool aside = options->later_count && checkpoint_folder_has_subfolder(folder, options->subfolder);
    if ((aside && !checkpoint_folder_step_aside(folder, options->subfolder, fault)) ||
        !checkpoint_folder_find(folder, stored, checkpoints->console, fault))
        return false;
    const char *other = difference(checkpoints, run, &stored->manifest.sections);
    if (other && !aside && may_be_a_later_jobs(options, &stored->manifest.sections)) {
        checkpoint_folder_step_aside(folder, options->subfolder, fault);
        return false;
    }
    return !other ||
           fault_set(fault, STATUS_BAD_INPUT,
                     "checkpoint: %s holds a run with %s, and is left as it is; give another path, or "
                     "empty it to start afresh",
                     folder->path, other);
}

static void append_section(struct buffer *to, const struct buffer *sections, uint32_t tag) {
    const struct section *section = sections_find(sections, tag);
    if (section)
        buffer_append(to, section->bytes, section->size);
}

static void restore(struct run_state *run, const struct stored_checkpoint *stored) {
    const bsp_program *declared = run->instance.settings.program->declared;
    memcpy(&run->progress, sections_find(&stored->manifest.sections, PROGRESS)->bytes, sizeof run->progress);
    copy_item(declared->globals, sections_find(&stored->manifest.sections, GLOBALS)->bytes,
              declared->globals_size);
    run->finished = sections_find(&stored->manifest.sections, FINISHED);
    struct plain_graph plain = {0};
    struct buffer first = {0};
    bool merged = false, contracted = false;
    struct buffer *parts = NEW(struct buffer, stored->part_count);
    for (size_t i = 0; i < stored->part_count; i++) {
        parts[i] = stored->parts[i].sections;
        append_section(&run->rows, &parts[i], ROWS);
        append_section(&plain.vertices, &parts[i], VERTICES);
        append_section(&plain.edges, &parts[i], EDGES);
        append_section(&plain.origins, &parts[i], ORIGINS);
        const struct section *items = sections_find(&parts[i], LIST_ITEMS);
        if (items)
            result_lists_add_all(&run->lists, run->instance.settings.program, items->bytes, items->size);
        append_section(&first, &parts[i], FIRST_VERTICES);
        contracted |= sections_find(&parts[i], FIRST_VERTICES) != NULL;
        merged |= sections_find(&parts[i], ORIGINS) != NULL;
    }
    if (run->progress.changed && ranks_reduce(run->instance.graph->ranks, REDUCE_MAX, contracted)) {
        contraction_restore(&run->contraction, &first, run->instance.graph,
                            run->instance.settings.program->state_size);
        run->instance.settings.first = NULL;
    }
    if (run->progress.changed)
        changed_graph_install(&run->changed, &plain,
                              ranks_reduce(run->instance.graph->ranks, REDUCE_MAX, merged), &run->instance);
    instance_restore(&run->instance, parts, stored->part_count, NULL);
    memory_free(parts);
}

/* Collective: works out what tells this run from others. */
static void identify(struct checkpoints *checkpoints, const struct run_state *run) {
    const struct program *program = run->instance.settings.program;
    const struct load *load = run->changed.load;
    unsigned view = program->declared->view;
    program_describe(program, &checkpoints->description);
    program_describe_details(program, &checkpoints->details);
    checkpoints->view_arcs = run->instance.view.whole.arcs;
    checkpoints->fingerprint =
        graph_fingerprint(&load->graph, load->names, view_is_weighted(view), view & BSP_VALUES) +
        inputs_fingerprint(program, &load->graph);
}

bool checkpoints_resume(struct checkpoints *checkpoints, struct run_state *run, struct fault *fault) {
    struct checkpoint_folder *folder = checkpoints->options.folder;
    if (!folder)
        return false;
    identify(checkpoints, run);
    struct stored_checkpoint stored = {0};
    bool resuming = find_own(checkpoints, run, &stored, fault);
    if (resuming) {
        warn_of_unknown_repeats(checkpoints, run, &stored.manifest.sections);
        restore(run, &stored);
        checkpoints->resumed_from = run->progress.superstep;
        checkpoints->last_counted = run->progress.counted;
        checkpoints->was_finished = run->finished;
    }
    if (resuming && run->finished && checkpoints->options.saves_end) {
        console_note(checkpoints->console, "skipping %s, whose result is in the checkpoint in %s",
                     run->instance.settings.program->name, folder->path);
    } else if (resuming) {
        console_note(checkpoints->console, "resuming at superstep %" PRId64 ", from the checkpoint in %s",
                     run->progress.superstep, folder->path);
    }
    stored_checkpoint_free(&stored);
    checkpoints->open_seconds = clock_now() - checkpoints->last_time;
    return resuming;
}

bool checkpoints_due_by_time(const struct checkpoints *checkpoints, double now) {
    double interval = checkpoints->options.every_seconds;
    return interval > 0 && now - checkpoints->last_time >= interval;
}

bool checkpoints_due_by_count(const struct checkpoints *checkpoints, const struct progress *progress) {
    int64_t interval = checkpoints->options.every_supersteps;
    return interval && progress->counted - checkpoints->last_counted >= interval;
}

bool checkpoints_save(struct checkpoints *checkpoints, const struct run_state *run, struct fault *fault) {
    double began = clock_now();
    struct snapshot snapshot;
    instance_save(&run->instance, &snapshot, NULL);
    struct plain_graph plain =
        run->progress.changed ? plain_graph_of(&run->instance, NULL, NULL) : (struct plain_graph){0};
    sections_add(&snapshot.sections, ROWS, run->rows.data, run->rows.size);
    sections_add(&snapshot.sections, VERTICES, plain.vertices.data, plain.vertices.size);
    sections_add(&snapshot.sections, EDGES, plain.edges.data, plain.edges.size);
    if (run->changed.origins.of_arcs)
        sections_add(&snapshot.sections, ORIGINS, plain.origins.data, plain.origins.size);
    struct buffer first = contraction_save(&run->contraction, &run->changed.load->graph,
                                           run->instance.settings.program->state_size);
    if (contraction_holds(&run->contraction))
        sections_add(&snapshot.sections, FIRST_VERTICES, first.data, first.size);
    if (run->lists.items.size)
        sections_add(&snapshot.sections, LIST_ITEMS, run->lists.items.data, run->lists.items.size);
    struct buffer manifest = manifest_of(checkpoints, run);
    bool saved = checkpoint_folder_save(checkpoints->options.folder, run->progress.superstep, &manifest,
                                        &snapshot.sections, fault);
    buffer_free(&manifest);
    buffer_free(&first);
    plain_graph_free(&plain);
    snapshot_free(&snapshot);
    checkpoints->count++;
    checkpoints->last_counted = run->progress.counted;
    checkpoints->last_time = clock_now();
    checkpoints->save_seconds += checkpoints->last_time - began;
    return saved;
}

void checkpoints_report(const struct checkpoints *checkpoints, struct outcome *outcome) {
    outcome->resumed_from = checkpoints->resumed_from;
    outcome->was_finished = checkpoints->was_finished;
    outcome->checkpoints = checkpoints->count;
    outcome->checkpoint_open_seconds = checkpoints->open_seconds;
    outcome->checkpoint_seconds = checkpoints->save_seconds;
    outcome->checkpoint_sync_seconds =
        checkpoints->options.folder ? checkpoints->options.folder->sync_seconds : 0;
}
