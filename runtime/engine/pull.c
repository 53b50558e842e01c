/* Many senders: each vertex reads its neighbours' values. */
#include "engine/state.h"

enum {
    ARCS_PER_TASK = 1 << 15,
    ROWS_PER_TASK = 1 << 12,
    LONGEST_UNSHARED_ROW = 1 << 17,
    SLOTS_PER_BLANKING = 1 << 15
};

/* An arc costs this many times more to push than to pull: a signal's pull ends at the first sender, and a
 * push without a combiner writes a record. */
enum {
    SIGNAL_ADVANTAGE = 16,
    RECORD_ADVANTAGE = 8,
    VALUE_ADVANTAGE = 4,
    ROWS_ALL_SAMPLED = 512,
    SAMPLE_STRIDE = 61
};

/* About how many arcs the vertices that take messages have. The first rows may hold most of them. */
static int64_t count_open_arcs(const struct stage *stage, const struct arcs *arcs) {
    const uint8_t *flags = schedule_flags(stage->schedule);
    int64_t open = 0;
    for (size_t row = 0, stride = 1; row < stage->graph->owned; row += stride) {
        stride = row < ROWS_ALL_SAMPLED ? 1 : LESSER(row / ROWS_ALL_SAMPLED * 4 + 1, SAMPLE_STRIDE);
        open += flags[row] & VERTEX_CLOSED ? 0 : (arcs_degree(arcs, (slot_t)row) + 2) * (int64_t)stride;
    }
    return open;
}

bool pull_is_cheaper(struct engine *engine, const struct channel *channel, int64_t pushed_arcs) {
    const struct stage *stage = &engine->stage;
    bool recorded = channel->mailbox.recorded;
    int64_t rows = stage->graph->owned;
    int64_t advantage = channel->kind == CHANNEL_SIGNAL ? SIGNAL_ADVANTAGE
                        : recorded                      ? RECORD_ADVANTAGE
                                                        : VALUE_ADVANTAGE;
    if (pushed_arcs * VALUE_ADVANTAGE * 2 < rows)
        return false;
    return pushed_arcs * advantage > count_open_arcs(stage, pull_arcs(stage, channel)) + rows;
}

static const struct buffer *tasks_for(struct way *way, const struct arcs *arcs, slot_t owned) {
    for (slot_t first = 0, last; !way->has_tasks && first < owned; first = last) {
        uint32_t pieces = (uint32_t)(arcs_degree(arcs, first) / LONGEST_UNSHARED_ROW) + 1;
        size_t fitting = search_i64(arcs->offsets + first + 1, LESSER(ROWS_PER_TASK, owned - first),
                                    arcs->offsets[first] + ARCS_PER_TASK);
        last = first + (slot_t)GREATER(fitting, 1);
        for (uint32_t piece = 0; piece < pieces; piece++)
            BUFFER_PUSH(&way->tasks, struct pull_task, (struct pull_task){first, last, piece, pieces});
    }
    way->has_tasks = true;
    return &way->tasks;
}

static const int64_t *hub_bounds_for(struct way *way, const struct arcs *arcs, const struct graph *graph) {
    if (way->hub_bounds)
        return way->hub_bounds;
    int64_t *bounds = way->hub_bounds = NEW(int64_t, graph->hub_mirrors_end);
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < graph->hub_mirrors_end; row++)
        bounds[row] = row < graph->own_hubs ? arcs_seek(arcs, row, graph->hub_mirrors_end)
                      : row < graph->owned  ? arcs->offsets[row + 1]
                                            : arcs_seek(arcs, row, graph->own_hubs);
    return bounds;
}

struct pull {
    struct channel *channel;
    const struct kernels *kernels;
    struct row_parts parts;
    const struct pull_task *tasks;
    slot_t first_slot;
    struct worker *workers;
};

static void blank_slots(void *context, int thread, size_t first, size_t last) {
    (void)thread;
    const struct pull *pull = context;
    struct mailbox *mailbox = &pull->channel->mailbox;
    if (!pull->kernels->blank(mailbox, pull->first_slot + (slot_t)first, pull->first_slot + (slot_t)last))
        SHARED_STORE(&mailbox->plain, false);
}

static void pull_rows(void *context, int thread, size_t first, size_t last) {
    const struct pull *pull = context;
    struct worker *worker = &pull->workers[thread];
    struct mailbox *mailbox = &pull->channel->mailbox;
    for (const struct pull_task *task = pull->tasks + first; task < pull->tasks + last; task++) {
        if (task->pieces == 1) {
            pull->kernels->pull(mailbox, &pull->parts, task->first, task->last, worker->waker);
            continue;
        }
        int64_t begin = pull->parts.begins[task->first];
        uint64_t length = (uint64_t)(pull->parts.ends[task->first] - begin);
        struct message_room value;

        if (!is_closed(worker->waker->flags, task->first) &&
            pull->kernels->fold(
                mailbox, pull->parts.arcs, begin + (int64_t)share_start(length, task->piece, task->pieces),
                begin + (int64_t)share_start(length, task->piece + 1, task->pieces), value.bytes))
            pull->kernels->accept(mailbox, task->first, value.bytes, worker->waker, true);
    }
}

static void flush(void *context, int thread) {
    waker_flush(((struct pull *)context)->workers[thread].waker);
}

void pull_part(struct engine *engine, struct channel *channel, enum arc_part part) {
    struct stage *stage = &engine->stage;
    const struct graph *graph = stage->graph;
    const struct arcs *arcs = pull_arcs(stage, channel);
    bool remote = part == PART_REMOTE || part == PART_REMOTE_LEAN;
    if (remote && !arcs->splits)
        return;
    struct way *way = way_of(stage, direction_reversed(channel->declared->direction));
    const struct buffer *tasks = tasks_for(way, arcs, graph->owned);
    const int64_t *ends = part == PART_LOCAL         ? arcs_local_ends(arcs)
                          : part == PART_REMOTE_LEAN ? hub_bounds_for(way, arcs, graph)
                                                     : arcs->offsets + 1;
    struct pull pull = {channel,
                        channel->mailbox.recorded ? &signal_kernels : channel->kernels,
                        {arcs, remote ? arcs->splits : arcs->offsets, ends},
                        BUFFER_ITEMS(tasks, struct pull_task),
                        remote ? graph->owned : 0,
                        stage->workers};
    size_t slots = (part == PART_LOCAL ? graph->owned : graph->slots) - pull.first_slot,
           count = BUFFER_COUNT(tasks, struct pull_task);
    /* Where all have sent, a row's first arc settles whether it has a message. */
    channel->mailbox.plain =
        channel->mailbox.outbox.senders.count != (part == PART_LOCAL ? graph->owned : stage->extent);
    if (pull.kernels->blank && channel->mailbox.plain)
        team_run(engine->stage.team, &(struct task){blank_slots, &pull, slots, SLOTS_PER_BLANKING,
                                                    slots > SLOTS_PER_BLANKING, NULL});
    team_run(engine->stage.team, &(struct task){pull_rows, &pull, count, 1, count > 1, flush});
}

static void fold_hub_mirrors(void *context, int thread, size_t first, size_t last) {
    (void)thread;
    const struct pull *pull = context;
    struct parcel *partial = &pull->channel->partial;
    for (size_t row = pull->first_slot + first; row < pull->first_slot + last; row++)
        partial->present[row] =
            pull->kernels->fold(&pull->channel->mailbox, pull->parts.arcs, pull->parts.begins[row],
                                pull->parts.ends[row], partial->values + row * partial->size);
}

void pull_for_hub_mirrors(struct engine *engine, struct channel *channel) {
    enum { GRAIN = 512 };
    struct stage *stage = &engine->stage;
    const struct graph *graph = stage->graph;
    const struct arcs *arcs = pull_arcs(stage, channel);
    struct parcel *partial = &channel->partial;
    if (!partial->present)
        *partial = (struct parcel){.size = channel->mailbox.size,
                                   NEW(uint8_t, stage->extent),
                                   memory_zeroed(stage->extent, channel->mailbox.size)};
    memset(partial->present, 0, stage->extent);
    const int64_t *begins =
        hub_bounds_for(way_of(stage, direction_reversed(channel->declared->direction)), arcs, graph);
    struct pull pull = {channel, channel->kernels, {arcs, begins, arcs->offsets + 1}, NULL, graph->owned};
    size_t count = graph->hub_mirrors_end - graph->owned;
    team_run(engine->stage.team, &(struct task){fold_hub_mirrors, &pull, count, GRAIN, count > GRAIN, NULL});
}
