#include "engine/save/checkpoint.h"

#include "base/clock.h"
#include "base/memory.h"
#include "graph/fingerprint.h"

#include <inttypes.h>

/* Sections beside a snapshot's. The first five are the manifest's, and the first three say whose it is. */
enum {
    PROGRAM = 2,
    PARAMETERS = 3,
    DATASET = 4,
    PROGRESS = 5,
    GLOBALS = 6,
    ROWS = 7,
    VERTICES = 8,
    EDGES = 9
};

struct checkpoints {
    struct checkpoint_options options;
    struct console *console;
    struct buffer description; /* the program's */
    uint64_t fingerprint;      /* the dataset's */
    int64_t last_counted;      /* the supersteps that had been counted at the last checkpoint */
    double last_time;
    int64_t resumed_from, count;
    double open_seconds, save_seconds;
};

struct checkpoints *checkpoints_new(const struct checkpoint_options *options, struct console *console) {
    struct checkpoints *checkpoints = NEW(struct checkpoints, 1);
    *checkpoints = (struct checkpoints){*options, console, .last_time = clock_now(), .resumed_from = -1};
    return checkpoints;
}

void checkpoints_free(struct checkpoints *checkpoints) {
    buffer_free(&checkpoints->description);
    memory_free(checkpoints);
}

static struct buffer manifest_of(const struct checkpoints *checkpoints, const struct run_state *run) {
    const bsp_program *declared = run->instance.settings.program->declared;
    struct buffer sections = {0};
    sections_add(&sections, PROGRAM, checkpoints->description.data, checkpoints->description.size);
    sections_add(&sections, PARAMETERS, checkpoints->options.parameters,
                 strlen(checkpoints->options.parameters));
    sections_add(&sections, DATASET, &checkpoints->fingerprint, sizeof checkpoints->fingerprint);
    sections_add(&sections, PROGRESS, &run->progress, sizeof run->progress);
    sections_add(&sections, GLOBALS, declared->globals, declared->globals_size);
    return sections;
}

static bool is_ours(const struct checkpoints *checkpoints, const struct run_state *run,
                    const struct buffer *saved, struct fault *fault) {
    static const char *const others[] = {[PROGRAM] = "another program, or another build of it",
                                         [PARAMETERS] = "other parameters",
                                         [DATASET] = "another dataset, or this one before it changed"};
    struct buffer own = manifest_of(checkpoints, run);
    for (uint32_t tag = PROGRAM; tag <= DATASET; tag++) {
        const struct section *mine = sections_find(&own, tag), *theirs = sections_find(saved, tag);
        if (!theirs || mine->size != theirs->size || memcmp(mine->bytes, theirs->bytes, mine->size) != 0)
            fault_record(fault, STATUS_BAD_INPUT,
                         "checkpoint: %s holds a run with %s, and is left as it is; give another path, or "
                         "empty it to start afresh",
                         checkpoints->options.folder->path, others[tag]);
    }
    buffer_free(&own);
    return !fault->status;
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
    struct plain_graph plain = {0};
    struct buffer *parts = NEW(struct buffer, stored->part_count);
    for (size_t i = 0; i < stored->part_count; i++) {
        parts[i] = stored->parts[i].sections;
        append_section(&run->rows, &parts[i], ROWS);
        append_section(&plain.vertices, &parts[i], VERTICES);
        append_section(&plain.edges, &parts[i], EDGES);
    }
    if (run->progress.changed)
        changed_graph_install(&run->changed, &plain, &run->instance);
    instance_restore(&run->instance, parts, stored->part_count, NULL);
    memory_free(parts);
}

/* Collective: works out what tells this run from others. */
static void identify(struct checkpoints *checkpoints, const struct run_state *run) {
    const struct program *program = run->instance.settings.program;
    const struct load *load = run->changed.load;
    unsigned view = program->declared->view;
    program_describe(program, &checkpoints->description);
    checkpoints->fingerprint =
        graph_fingerprint(&load->graph, load->names, view_is_weighted(view), view & BSP_VALUES);
}

bool checkpoints_resume(struct checkpoints *checkpoints, struct run_state *run, struct fault *fault) {
    struct checkpoint_folder *folder = checkpoints->options.folder;
    if (!folder)
        return false;
    identify(checkpoints, run);
    struct stored_checkpoint stored;
    bool resuming = checkpoint_folder_find(folder, &stored, checkpoints->console, fault) &&
                    is_ours(checkpoints, run, &stored.manifest.sections, fault);
    if (resuming) {
        restore(run, &stored);
        checkpoints->resumed_from = run->progress.superstep;
        checkpoints->last_counted = run->progress.counted;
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
    instance_save(&run->instance, &snapshot, false);
    struct plain_graph plain =
        run->progress.changed ? plain_graph_of(&run->instance, NULL, NULL) : (struct plain_graph){0};
    sections_add(&snapshot.sections, ROWS, run->rows.data, run->rows.size);
    sections_add(&snapshot.sections, VERTICES, plain.vertices.data, plain.vertices.size);
    sections_add(&snapshot.sections, EDGES, plain.edges.data, plain.edges.size);
    struct buffer manifest = manifest_of(checkpoints, run);
    bool saved = checkpoint_folder_save(checkpoints->options.folder, run->progress.superstep, &manifest,
                                        &snapshot.sections, fault);
    buffer_free(&manifest);
    buffer_free(&plain.vertices);
    buffer_free(&plain.edges);
    snapshot_free(&snapshot);
    checkpoints->count++;
    checkpoints->last_counted = run->progress.counted;
    checkpoints->last_time = clock_now();
    checkpoints->save_seconds += checkpoints->last_time - began;
    return saved;
}

void checkpoints_report(const struct checkpoints *checkpoints, struct outcome *outcome) {
    outcome->resumed_from = checkpoints->resumed_from;
    outcome->checkpoints = checkpoints->count;
    outcome->checkpoint_open_seconds = checkpoints->open_seconds;
    outcome->checkpoint_seconds = checkpoints->save_seconds;
    outcome->checkpoint_sync_seconds =
        checkpoints->options.folder ? checkpoints->options.folder->sync_seconds : 0;
}
