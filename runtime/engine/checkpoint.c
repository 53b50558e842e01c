#include "engine/checkpoint.h"

#include "base/clock.h"
#include "engine/snapshot.h"
#include "graph/fingerprint.h"

#include <inttypes.h>
#include <signal.h>

/* Sections beside a snapshot's. The first five are the manifest's, and the first three say whose it is. */
enum { PROGRAM = 2, PARAMETERS = 3, DATASET = 4, MOMENT = 5, GLOBALS = 6, ROWS = 7, VERTICES = 8, EDGES = 9 };

#define SIGNAL_POLL_SECONDS 0.01

/* The program's name, and all that the meaning of the saved bytes depends on. */
static struct buffer describe_program(const struct engine *engine) {
    const bsp_program *program = engine->program;
    struct buffer text = {0};
    buffer_print(&text, "%s\nview %u state %zu edge %zu row %zu globals %zu", engine->options->program.name,
                 program->view, engine->options->program.state_size, program->edge_size, program->row_size,
                 program->globals_size);
    for (const bsp_channel *c = program->channels; c < program->channels + engine->channel_count; c++)
        buffer_print(&text, "\nchannel %d %d %d %d %zu %d %d", c->type, c->combiner, c->direction, c->weight,
                     c->size, c->improving, c->lookup);
    for (const bsp_aggregator *a = program->aggregators; a < program->aggregators + engine->aggregator_count;
         a++)
        buffer_print(&text, "\naggregator %d %d", a->type, a->combiner);
    return text;
}

static struct buffer manifest_of(const struct checkpoints *checkpoints, const struct engine *engine) {
    struct buffer sections = {0};
    sections_add(&sections, PROGRAM, checkpoints->program.data, checkpoints->program.size);
    sections_add(&sections, PARAMETERS, engine->options->parameters, strlen(engine->options->parameters));
    sections_add(&sections, DATASET, &checkpoints->fingerprint, sizeof checkpoints->fingerprint);
    sections_add(&sections, MOMENT, &engine->moment, sizeof engine->moment);
    sections_add(&sections, GLOBALS, engine->program->globals, engine->program->globals_size);
    return sections;
}

static bool is_ours(const struct checkpoints *checkpoints, const struct engine *engine,
                    const struct buffer *saved, struct fault *fault) {
    static const char *const others[] = {[PROGRAM] = "another program, or another build of it",
                                         [PARAMETERS] = "other parameters",
                                         [DATASET] = "another dataset, or this one before it changed"};
    struct buffer own = manifest_of(checkpoints, engine);
    for (uint32_t tag = PROGRAM; tag <= DATASET; tag++) {
        const struct section *mine = sections_find(&own, tag), *theirs = sections_find(saved, tag);
        if (!theirs || mine->size != theirs->size || memcmp(mine->bytes, theirs->bytes, mine->size) != 0)
            fault_record(fault, STATUS_BAD_INPUT,
                         "checkpoint: %s holds a run with %s, and is left as it is; give another path, or "
                         "empty it to start afresh",
                         engine->options->checkpoint.folder->path, others[tag]);
    }
    buffer_free(&own);
    return !fault->status;
}

static void append_section(struct buffer *to, const struct buffer *sections, uint32_t tag) {
    const struct section *section = sections_find(sections, tag);
    if (section)
        buffer_append(to, section->bytes, section->size);
}

static void resume(struct engine *engine, const struct stored_checkpoint *saved) {
    memcpy(&engine->moment, sections_find(&saved->manifest.sections, MOMENT)->bytes, sizeof engine->moment);
    copy_item(engine->program->globals, sections_find(&saved->manifest.sections, GLOBALS)->bytes,
              engine->program->globals_size);
    struct plain_graph plain = {0};
    struct buffer *parts = NEW(struct buffer, saved->part_count);
    for (size_t i = 0; i < saved->part_count; i++) {
        parts[i] = saved->parts[i].sections;
        append_section(&engine->rows, &parts[i], ROWS);
        append_section(&plain.vertices, &parts[i], VERTICES);
        append_section(&plain.edges, &parts[i], EDGES);
    }
    if (engine->moment.changed)
        changes_restage(engine, &plain);
    snapshot_restore(engine, parts, saved->part_count, NULL);
    memory_free(parts);
    console_note(engine->console, "resuming at superstep %" PRId64 ", from the checkpoint in %s",
                 engine->moment.superstep, engine->options->checkpoint.folder->path);
}

bool checkpoints_open(struct checkpoints *checkpoints, struct engine *engine, bool *resumed,
                      struct fault *fault) {
    *checkpoints =
        (struct checkpoints){.folder = engine->options->checkpoint.folder, .saved_when = clock_now()};
    *resumed = false;
    if (!checkpoints->folder)
        return true;
    unsigned view = engine->program->view;
    checkpoints->program = describe_program(engine);
    checkpoints->fingerprint = graph_fingerprint(&engine->load->graph, engine->load->names,
                                                 view_is_weighted(view), view & BSP_VALUES);
    struct stored_checkpoint saved;
    *resumed = checkpoint_folder_find(checkpoints->folder, &saved, engine->console, fault) &&
               is_ours(checkpoints, engine, &saved.manifest.sections, fault);
    if (*resumed)
        resume(engine, &saved);
    stored_checkpoint_free(&saved);
    checkpoints->saved_at = engine->moment.counted;

    return !fault->status;
}

bool checkpoints_save(struct checkpoints *checkpoints, struct engine *engine, struct fault *fault) {
    double began = clock_now();
    struct snapshot snapshot;
    snapshot_take(&snapshot, engine, false);
    struct plain_graph plain =
        engine->moment.changed ? plain_graph_of(engine, NULL, NULL) : (struct plain_graph){0};
    sections_add(&snapshot.sections, ROWS, engine->rows.data, engine->rows.size);
    sections_add(&snapshot.sections, VERTICES, plain.vertices.data, plain.vertices.size);
    sections_add(&snapshot.sections, EDGES, plain.edges.data, plain.edges.size);
    struct buffer manifest = manifest_of(checkpoints, engine);
    bool saved = checkpoint_folder_save(checkpoints->folder, engine->moment.superstep, &manifest,
                                        &snapshot.sections, fault);
    buffer_free(&manifest);
    buffer_free(&plain.vertices);
    buffer_free(&plain.edges);
    snapshot_free(&snapshot);
    checkpoints->count++;
    checkpoints->saved_at = engine->moment.counted;
    checkpoints->saved_when = clock_now();
    checkpoints->seconds += checkpoints->saved_when - began;
    return saved;
}

/* SIGUSR1 is blocked in every thread, so it waits here. */
static bool stop_was_asked(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGUSR1);
    return sigtimedwait(&signals, NULL, &(struct timespec){0}) == SIGUSR1;
}

int64_t checkpoints_poll(struct checkpoints *checkpoints, struct engine *engine) {
    double now = clock_now(), interval = engine->options->checkpoint.every_seconds;
    int64_t wishes = interval > 0 && now - checkpoints->saved_when >= interval ? CENSUS_SAVE : 0;
    if (now - checkpoints->polled_when < SIGNAL_POLL_SECONDS)
        return wishes;
    checkpoints->polled_when = now;
    console_progress(engine->console, "%s: superstep %" PRId64 ", %" PRId64 " vertices active",
                     engine->options->program.name, engine->moment.superstep, engine->census.computed);
    if (!stop_was_asked())
        return wishes;
    if (checkpoints->folder)
        return CENSUS_SAVE | CENSUS_STOP;
    console_warn(engine->console, "SIGUSR1 asks to save and stop, but the job has no `checkpoint`: going on");
    return wishes;
}

bool checkpoints_due(const struct checkpoints *checkpoints, const struct engine *engine, int64_t wishes) {
    int64_t interval = engine->options->checkpoint.every_supersteps;
    return wishes & CENSUS_SAVE || (interval && engine->moment.counted - checkpoints->saved_at >= interval);
}
