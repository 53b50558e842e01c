#include "engine/delivery/pull.h"

#include "base/memory.h"
#include "engine/combine/signals.h"

enum { LONGEST_UNSHARED_ROW = 1 << 17, ROWS_PER_TASK = 1 << 12 };

/* Costs, in arcs that a pull reads. A push without a combiner sorts its messages too. */
enum { PUSHED_SIGNAL = 2, PUSHED_VALUE = 3, PUSHED_RECORD = 8, PULLED_ROW = 4, ROWS_SCANNED_FOR_AN_ARC = 8 };

/* One of several pieces of a long row. */
struct piece {
    slot_t row;
    uint32_t number, count;
};

struct pull_plan {
    bool made;
    struct buffer pieces;
    int64_t *hub_bounds; /* under hub reduction: where an own row ends, and a hub mirror's begins */
};

struct pull_plan *pull_plan_new(void) {
    return NEW_ZEROED(struct pull_plan, 1);
}

void pull_plan_free(struct pull_plan *plan) {
    buffer_free(&plan->pieces);
    memory_free(plan->hub_bounds);
    memory_free(plan);
}

/* A row is long if one thread would still be at it when the others had done all the rest. */
static int64_t longest_unshared(const struct channel *channel) {
    int64_t threads = team_size(channel->team), arcs = channel->pull_arcs->offsets[channel->graph->owned];
    return threads == 1 ? INT64_MAX : GREATER(LONGEST_UNSHARED_ROW, arcs / threads / 4);
}

static void make_plan(struct pull_plan *plan, const struct channel *channel) {
    const int64_t *offsets = channel->pull_arcs->offsets, longest = longest_unshared(channel);
    for (slot_t first = 0, last; !plan->made && first < channel->graph->owned; first = last) {
        last = first + LESSER(ROWS_PER_TASK, channel->graph->owned - first);
        for (slot_t row = first; offsets[last] - offsets[row] > longest; row++) {
            int64_t length = offsets[row + 1] - offsets[row];
            uint32_t count = length > longest ? (uint32_t)(length / LONGEST_UNSHARED_ROW) + 1 : 0;
            for (uint32_t number = 0; number < count; number++)
                BUFFER_PUSH(&plan->pieces, struct piece, (struct piece){row, number, count});
        }
    }
    plan->made = true;
}

static const int64_t *hub_bounds_for(struct pull_plan *plan, const struct arcs *arcs,
                                     const struct graph *graph) {
    if (plan->hub_bounds)
        return plan->hub_bounds;
    int64_t *bounds = plan->hub_bounds = NEW(int64_t, graph->hub_mirrors_end);
    for (slot_t row = 0; row < graph->hub_mirrors_end; row++)
        bounds[row] = row < graph->own_hubs ? arcs_seek(arcs, row, graph->hub_mirrors_end)
                      : row < graph->owned  ? arcs->offsets[row + 1]
                                            : arcs_seek(arcs, row, graph->own_hubs);
    return bounds;
}

/* The arcs that a row's pull would read. */
static int64_t arcs_read(const struct channel *channel, slot_t row, bool ends_early) {
    enum { MOST_TRIED = 64 };
    const struct arcs *arcs = channel->pull_arcs;
    int64_t degree = arcs_degree(arcs, row);
    for (int64_t i = 0; ends_early && i < LESSER(degree, MOST_TRIED); i++)
        if (channel->mailbox.outbox.sent[arcs->targets[arcs->offsets[row] + i]])
            return i;
    return degree;
}

static int64_t cost_of_push(const struct channel *channel, int64_t arcs) {
    return arcs * (channel->kind == CHANNEL_SIGNAL ? PUSHED_SIGNAL
                   : channel->mailbox.recorded     ? PUSHED_RECORD
                                                   : PUSHED_VALUE);
}

bool pull_might_pay(const struct channel *channel, int64_t pushed_arcs) {
    return cost_of_push(channel, pushed_arcs) > channel->graph->owned / 2;
}

/* It tries some rows, and more of the first ones, which may hold most of the arcs. */
bool pull_is_cheaper(const struct channel *channel, int64_t pushed_arcs, bool ends_early) {
    enum { SAMPLES_FOR_EACH_DOUBLING = 24 };
    size_t rows = channel->graph->owned;
    int64_t left = cost_of_push(channel, pushed_arcs) - (int64_t)rows / ROWS_SCANNED_FOR_AN_ARC;
    if (!pull_might_pay(channel, pushed_arcs))
        return false;
    if (senders_are_all(channel->senders, false))
        return true;
    if (ends_early)
        senders_mark(channel->senders);
    const uint8_t *flags = schedule_flags(channel->schedule);
    for (size_t row = 0, stride; row < rows && left > 0; row += stride) {
        stride = LESSER(row / SAMPLES_FOR_EACH_DOUBLING + 1, rows - row);
        if (!is_closed(flags, (slot_t)(row + stride / 2)))
            left -=
                (arcs_read(channel, (slot_t)(row + stride / 2), ends_early) + PULLED_ROW) * (int64_t)stride;
    }
    return left > 0;
}

struct pull {
    struct channel *channel;
    const struct kernels *kernels;
    struct row_parts parts;
    slot_t first_slot;
    const struct buffer *pieces;
    struct parcel *partial; /* what has been folded for each piece, or for each hub's mirror */
};

static void fill_unsent_slots(void *context, int thread, slot_t first, slot_t last) {
    (void)thread;
    const struct pull *pull = context;
    struct mailbox *mailbox = &pull->channel->mailbox;
    int64_t arcs = pull->parts.arcs->offsets[pull->channel->graph->slots];
    if (!pull->kernels->fill_unsent(mailbox, first, last, arcs))
        SHARED_STORE(&mailbox->identity_means_none, false);
}

static void fill_unsent_mirrors(void *context, int thread, size_t first, size_t last) {
    slot_t owned = ((const struct pull *)context)->channel->graph->owned;
    fill_unsent_slots(context, thread, owned + (slot_t)first, owned + (slot_t)last);
}

/* Where all have sent, a row's first arc settles whether it has a message. */
static void ready_outbox(struct pull *pull, enum arc_part part) {
    struct channel *channel = pull->channel;
    struct mailbox *mailbox = &channel->mailbox;
    senders_mark(channel->senders);
    mailbox->all_sent = senders_are_all(channel->senders, part != PART_LOCAL);
    mailbox->identity_means_none = !mailbox->all_sent;
    if (!pull->kernels->fill_unsent || mailbox->all_sent)
        return;
    size_t mirrors = channel->graph->slots - channel->graph->owned;
    if (part == PART_LOCAL || part == PART_ALL)
        team_run_stripes(channel->team, fill_unsent_slots, pull);
    if (part != PART_LOCAL && mirrors)
        team_run(channel->team,
                 &(struct task){fill_unsent_mirrors, pull, mirrors, ROWS_PER_TASK, mirrors > ROWS_PER_TASK});
}

static void fold_pieces(void *context, int thread, size_t first, size_t last) {
    (void)thread;
    const struct pull *pull = context;
    for (size_t i = first; i < last; i++) {
        struct piece piece = BUFFER_ITEMS(pull->pieces, struct piece)[i];
        int64_t begin = pull->parts.begins[piece.row];
        uint64_t length = (uint64_t)(pull->parts.ends[piece.row] - begin);
        pull->partial->present[i] =
            !is_closed(schedule_flags(pull->channel->schedule), piece.row) &&
            pull->kernels->fold(&pull->channel->mailbox, pull->parts.arcs,
                                begin + (int64_t)share_start(length, piece.number, piece.count),
                                begin + (int64_t)share_start(length, piece.number + 1, piece.count),
                                pull->partial->values + i * pull->partial->size);
    }
}

static void pull_long_rows(struct pull *pull) {
    struct mailbox *mailbox = &pull->channel->mailbox;
    size_t count = BUFFER_COUNT(pull->pieces, struct piece);
    struct parcel partial = {mailbox->size, NEW(uint8_t, count), .values = memory_new(count, mailbox->size)};
    pull->partial = &partial;
    team_run(pull->channel->team, &(struct task){fold_pieces, pull, count, 1, true});
    for (size_t i = 0; i < count; i++) {
        slot_t row = BUFFER_ITEMS(pull->pieces, struct piece)[i].row;
        if (partial.present[i] && mailbox->recorded)
            mailbox->received[row] |= RECEIVED_BY_PULL;
        else if (partial.present[i])
            channel_accept(pull->channel, row, partial.values + i * partial.size);
    }
    pull->partial = NULL;
    memory_free(partial.present);
    memory_free(partial.values);
}

/* The first long row from `first` on, or `last`. */
static slot_t next_long_row(const struct pull *pull, slot_t first, slot_t last) {
    const int64_t *offsets = pull->parts.arcs->offsets;
    if (!pull->pieces->size || offsets[last] - offsets[first] <= LONGEST_UNSHARED_ROW)
        return last;
    for (int64_t longest = longest_unshared(pull->channel);
         first < last && offsets[first + 1] - offsets[first] <= longest;)
        first++;
    return first;
}

FOR_EACH_CPU static void pull_stripe(void *context, int thread, slot_t first, slot_t last) {
    (void)thread;
    const struct pull *pull = context;
    const struct channel *channel = pull->channel;
    uint8_t *flags = schedule_flags(channel->schedule);
    for (slot_t row = first, end; row < last; row = end + (end < LESSER(row + BATCH, last))) {
        end = next_long_row(pull, row, LESSER(row + BATCH, last));
        if (row < end)
            pull->kernels->pull(&channel->mailbox, &pull->parts, row, end, flags);
    }
    if (!channel->declared->receive)
        wake_unlisted(flags, channel->mailbox.received, first, last);
}

void pull_broadcasts(struct channel *channel, struct pull_plan *plan, enum arc_part part) {
    const struct arcs *arcs = channel->pull_arcs;
    bool remote = part == PART_REMOTE || part == PART_REMOTE_LEAN;
    if (remote && !arcs->splits)
        return;
    make_plan(plan, channel);
    const int64_t *ends = part == PART_LOCAL         ? arcs_local_ends(arcs)
                          : part == PART_REMOTE_LEAN ? hub_bounds_for(plan, arcs, channel->graph)
                                                     : arcs->offsets + 1;
    struct pull pull = {channel,
                        channel->mailbox.recorded ? &signal_kernels : channel->kernels,
                        {arcs, remote ? arcs->splits : arcs->offsets, ends},
                        .pieces = &plan->pieces};
    ready_outbox(&pull, part);
    if (plan->pieces.size)
        pull_long_rows(&pull);
    team_run_stripes(channel->team, pull_stripe, &pull);
    if (!channel->declared->receive)
        schedule_expect_unlisted(channel->schedule);
}

bool pull_later(struct channel *channel, struct pull_plan *plan) {
    make_plan(plan, channel);
    if (channel->mailbox.recorded || channel->mailbox.improving || plan->pieces.size)
        return false;
    ready_outbox(&(struct pull){channel, channel->kernels, .parts.arcs = channel->pull_arcs}, PART_ALL);
    schedule_expect_unlisted(channel->schedule);
    return true;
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
    team_run(channel->team, &(struct task){fold_hub_mirrors, &pull, count, GRAIN, count > GRAIN});
}
