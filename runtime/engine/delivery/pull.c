#include "engine/delivery/pull.h"

#include "base/memory.h"
#include "base/sort.h"
#include "engine/combine/signals.h"

enum {
    ARCS_PER_TASK = 1 << 15,
    ROWS_PER_TASK = 1 << 12,
    LONGEST_UNSHARED_ROW = 1 << 17,
    SLOTS_PER_FILL = 1 << 15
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

/* A run of rows for one thread to pull, or one of several pieces of a long row. */
struct pull_task {
    slot_t first, last;
    uint32_t piece, pieces;
};

struct pull_plan {
    struct buffer tasks;
    int64_t *hub_bounds; /* under hub reduction: where an own row ends, and a hub mirror's begins */
};

struct pull_plan *pull_plan_new(void) {
    return NEW_ZEROED(struct pull_plan, 1);
}

void pull_plan_free(struct pull_plan *plan) {
    buffer_free(&plan->tasks);
    memory_free(plan->hub_bounds);
    memory_free(plan);
}

static void plan_tasks(struct pull_plan *plan, const struct arcs *arcs, slot_t owned) {
    for (slot_t first = 0, last; first < owned; first = last) {
        uint32_t pieces = (uint32_t)(arcs_degree(arcs, first) / LONGEST_UNSHARED_ROW) + 1;
        size_t fitting = search_i64(arcs->offsets + first + 1, LESSER(ROWS_PER_TASK, owned - first),
                                    arcs->offsets[first] + ARCS_PER_TASK);
        last = first + (slot_t)GREATER(fitting, 1);
        for (uint32_t piece = 0; piece < pieces; piece++)
            BUFFER_PUSH(&plan->tasks, struct pull_task, (struct pull_task){first, last, piece, pieces});
    }
}

static const int64_t *hub_bounds_for(struct pull_plan *plan, const struct arcs *arcs,
                                     const struct graph *graph) {
    if (plan->hub_bounds)
        return plan->hub_bounds;
    int64_t *bounds = plan->hub_bounds = NEW(int64_t, graph->hub_mirrors_end);
#pragma omp parallel for schedule(dynamic, ROWS_PER_TASK)
    for (slot_t row = 0; row < graph->hub_mirrors_end; row++)
        bounds[row] = row < graph->own_hubs ? arcs_seek(arcs, row, graph->hub_mirrors_end)
                      : row < graph->owned  ? arcs->offsets[row + 1]
                                            : arcs_seek(arcs, row, graph->own_hubs);
    return bounds;
}

/* About how many arcs the vertices that take messages have. The first rows may hold most of them. */
static int64_t count_open_arcs(const struct channel *channel) {
    const uint8_t *flags = schedule_flags(channel->schedule);
    int64_t open = 0;
    for (size_t row = 0, stride = 1; row < channel->graph->owned; row += stride) {
        stride = row < ROWS_ALL_SAMPLED ? 1 : LESSER(row / ROWS_ALL_SAMPLED * 4 + 1, SAMPLE_STRIDE);
        open += flags[row] & VERTEX_CLOSED
                    ? 0
                    : (arcs_degree(channel->pull_arcs, (slot_t)row) + 2) * (int64_t)stride;
    }
    return open;
}

bool pull_is_cheaper(const struct channel *channel, int64_t pushed_arcs) {
    int64_t rows = channel->graph->owned;
    int64_t advantage = channel->kind == CHANNEL_SIGNAL ? SIGNAL_ADVANTAGE
                        : channel->mailbox.recorded     ? RECORD_ADVANTAGE
                                                        : VALUE_ADVANTAGE;
    if (pushed_arcs * VALUE_ADVANTAGE * 2 < rows)
        return false;
    return pushed_arcs * advantage > count_open_arcs(channel) + rows;
}

struct pull {
    struct channel *channel;
    const struct kernels *kernels;
    struct row_parts parts;
    slot_t first_slot;
    const struct pull_task *tasks;
    struct parcel *partial;
};

static void fill_unsent_slots(void *context, int thread, size_t first, size_t last) {
    (void)thread;
    const struct pull *pull = context;
    struct mailbox *mailbox = &pull->channel->mailbox;
    int64_t arcs = pull->parts.arcs->offsets[pull->channel->graph->slots];
    if (!pull->kernels->fill_unsent(mailbox, pull->first_slot + (slot_t)first,
                                    pull->first_slot + (slot_t)last, arcs))
        SHARED_STORE(&mailbox->identity_means_none, false);
}

static void pull_piece(const struct pull *pull, const struct pull_task *task, struct waker *waker) {
    struct mailbox *mailbox = &pull->channel->mailbox;
    int64_t row_begin = pull->parts.begins[task->first];
    uint64_t length = (uint64_t)(pull->parts.ends[task->first] - row_begin);
    int64_t begin = row_begin + (int64_t)share_start(length, task->piece, task->pieces);
    int64_t end = row_begin + (int64_t)share_start(length, task->piece + 1, task->pieces);
    struct message_room value;
    if (!is_closed(waker->flags, task->first) &&
        pull->kernels->fold(mailbox, pull->parts.arcs, begin, end, value.bytes))
        pull->kernels->accept(mailbox, task->first, value.bytes, waker, true);
}

static void pull_rows(void *context, int thread, size_t first, size_t last) {
    const struct pull *pull = context;
    struct waker *waker = schedule_waker(pull->channel->schedule, thread);
    for (const struct pull_task *task = pull->tasks + first; task < pull->tasks + last; task++) {
        if (task->pieces == 1)
            pull->kernels->pull(&pull->channel->mailbox, &pull->parts, task->first, task->last, waker);
        else
            pull_piece(pull, task, waker);
    }
}

static void finish(void *pull, int thread) {
    channel_flush_waker(((struct pull *)pull)->channel, thread);
}

void pull_broadcasts(struct channel *channel, struct pull_plan *plan, enum arc_part part) {
    const struct graph *graph = channel->graph;
    const struct arcs *arcs = channel->pull_arcs;
    struct mailbox *mailbox = &channel->mailbox;
    bool remote = part == PART_REMOTE || part == PART_REMOTE_LEAN;
    if (remote && !arcs->splits)
        return;
    if (!plan->tasks.size)
        plan_tasks(plan, arcs, graph->owned);
    const int64_t *ends = part == PART_LOCAL         ? arcs_local_ends(arcs)
                          : part == PART_REMOTE_LEAN ? hub_bounds_for(plan, arcs, graph)
                                                     : arcs->offsets + 1;
    struct pull pull = {channel,
                        mailbox->recorded ? &signal_kernels : channel->kernels,
                        {arcs, remote ? arcs->splits : arcs->offsets, ends},
                        remote ? graph->owned : 0,
                        .tasks = BUFFER_ITEMS(&plan->tasks, struct pull_task)};
    size_t slots = (part == PART_LOCAL ? graph->owned : graph->slots) - pull.first_slot;
    size_t tasks = BUFFER_COUNT(&plan->tasks, struct pull_task);
    /* Where all have sent, a row's first arc settles whether it has a message. */
    mailbox->identity_means_none =
        mailbox->outbox.senders.count != (part == PART_LOCAL ? graph->owned : mailbox->outbox.slots);
    if (pull.kernels->fill_unsent && mailbox->identity_means_none)
        team_run(channel->team, &(struct task){fill_unsent_slots, &pull, slots, SLOTS_PER_FILL,
                                               slots > SLOTS_PER_FILL, NULL});
    team_run(channel->team, &(struct task){pull_rows, &pull, tasks, 1, tasks > 1, finish});
}

static void fold_hub_mirrors(void *context, int thread, size_t first, size_t last) {
    (void)thread;
    const struct pull *pull = context;
    struct parcel *partial = pull->partial;
    for (size_t row = pull->first_slot + first; row < pull->first_slot + last; row++)
        partial->present[row] =
            pull->kernels->fold(&pull->channel->mailbox, pull->parts.arcs, pull->parts.begins[row],
                                pull->parts.ends[row], partial->values + row * partial->size);
}

void pull_for_hub_mirrors(struct channel *channel, struct pull_plan *plan, struct parcel *partial) {
    enum { GRAIN = 512 };
    const struct graph *graph = channel->graph;
    const struct arcs *arcs = channel->pull_arcs;
    struct pull pull = {channel,
                        channel->kernels,
                        {arcs, hub_bounds_for(plan, arcs, graph), arcs->offsets + 1},
                        graph->owned,
                        .partial = partial};
    size_t count = graph->hub_mirrors_end - graph->owned;
    team_run(channel->team, &(struct task){fold_hub_mirrors, &pull, count, GRAIN, count > GRAIN, NULL});
}
