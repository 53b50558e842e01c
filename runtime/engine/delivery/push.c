#include "engine/delivery/push.h"

#include "engine/delivery/tables.h"

/* Below the third, each thread keeps to its own senders, whose rows its cache is likely to have. */
enum { SENDERS_CLAIMED = 128, LONGEST_UNSHARED_ROW = 1 << 12, LEAST_ARCS_FOR_HELPING = 1 << 14 };

struct push {
    struct channel *channel;
    const struct slot_list *listed; /* NULL for the own senders */
    bool parallel, by_tables, by_owner, early, cuts_long_rows;
    struct buffer pieces; /* struct span: the long rows, cut up */
};

static struct slot_list senders_for(void *context, int thread) {
    const struct push *push = context;
    if (!push->listed)
        return senders_of_thread(push->channel->senders, thread);
    size_t threads = (size_t)team_size(push->channel->team), count = push->listed->count;
    size_t first = share_start(count, (size_t)thread, threads);
    return (struct slot_list){push->listed->slots + first,
                              .count = share_start(count, (size_t)thread + 1, threads) - first};
}

/* A value that this rank only relays has no row. */
ALWAYS_INLINE struct span span_of(const struct arcs *arcs, slot_t owned, slot_t slots, slot_t sender) {
    if (sender < owned)
        return (struct span){arcs->offsets[sender], arcs_local_ends(arcs)[sender], sender};
    if (sender < slots)
        return (struct span){arcs->offsets[sender], arcs->offsets[sender + 1], sender};
    return (struct span){0, 0, sender};
}

/* Leaves a long row for all threads to share. */
static void put_off(struct push *push, struct span *span) {
#pragma omp critical(long_rows)
    for (; span->begin < span->end; span->begin = LESSER(span->begin + LONGEST_UNSHARED_ROW, span->end))
        BUFFER_PUSH(
            &push->pieces, struct span,
            (struct span){span->begin, LESSER(span->begin + LONGEST_UNSHARED_ROW, span->end), span->sender});
}

static void push_spans(const struct push *push, int thread, const struct span *spans, size_t count) {
    struct channel *channel = push->channel;
    if (push->by_tables) {
        channel->kernels->scatter(&channel->mailbox, tables_use(channel, thread), channel->push_arcs, spans,
                                  count);
        return;
    }
    struct own_blocks own =
        push->by_owner || push->early ? team_own_blocks(channel->team, thread) : (struct own_blocks){0};
    bool hands_over = channel->mailbox.recorded || (push->parallel && !push->by_owner);
    struct push_goal goal = {&channel->mailbox,
                             schedule_waker(channel->schedule, thread),
                             push->early  ? channel->early
                             : hands_over ? channel->handovers[PUSHED]
                                          : NULL,
                             thread,
                             push->by_owner ? &own : NULL,
                             push->early ? &own : NULL};
    channel->kernels->push(&goal, channel->push_arcs, spans, count);
}

static void push_rows(void *context, int thread, const slot_t *senders, size_t count) {
    struct push *push = context;
    const struct arcs arcs = *push->channel->push_arcs;
    slot_t owned = push->channel->graph->owned, slots = push->channel->graph->slots;
    int64_t longest = push->cuts_long_rows ? LONGEST_UNSHARED_ROW : INT64_MAX;
    struct span spans[BATCH];
    for (size_t i = 0; i < count; i++) {
        spans[i] = span_of(&arcs, owned, slots, senders[i]);
        if (UNLIKELY(spans[i].end - spans[i].begin > longest))
            put_off(push, &spans[i]);
    }
    push_spans(push, thread, spans, count);
}

static void push_list(struct push *push, int thread, struct slot_list senders) {
    for (size_t first = 0; first < senders.count; first += BATCH)
        push_rows(push, thread, senders.slots + first, LESSER(BATCH, senders.count - first));
}

static void push_own_list(void *push, int thread) {
    push_list(push, thread, senders_for(push, thread));
}

static void push_all_lists(void *context, int thread) {
    struct push *push = context;
    for (int other = 0; other < team_size(push->channel->team); other++)
        push_list(push, thread, senders_for(push, other));
}

static void push_pieces(void *context, int thread, size_t first, size_t last) {
    const struct push *push = context;
    push_spans(push, thread, BUFFER_ITEMS(&push->pieces, struct span) + first, last - first);
}

/* Whether each thread is to walk all the arcs for its own targets, and so touch no other's memory. That costs
 * a few threads less than handing messages over, if rows are long. A large message is never handed over. */
static bool suits_owners(const struct channel *channel, struct sender_count count) {
    enum { MOST_THREADS_WALKING = 4, ARCS_FOR_EACH_THREAD = 2, MOST_BYTES_HANDED_OVER = 32 };
    int64_t threads = team_size(channel->team), size = (int64_t)channel->mailbox.size;
    if (size > MOST_BYTES_HANDED_OVER && !channel->mailbox.recorded)
        return true;
    return !channel->mailbox.weight && channel->kernels->pull && threads <= MOST_THREADS_WALKING &&
           count.arcs >= (int64_t)count.vertices * threads * ARCS_FOR_EACH_THREAD;
}

/* Each thread's table costs a pass over the vertices, and memory. */
static bool suits_tables(const struct channel *channel, struct sender_count count) {
    enum { MOST_THREADS_TABLING = 8, BYTES_FOR_AN_ARC = 40 };
    int64_t threads = team_size(channel->team);
    return channel->kernels->scatter && !channel->mailbox.recorded && threads <= MOST_THREADS_TABLING &&
           count.arcs * BYTES_FOR_AN_ARC >=
               threads * channel->graph->owned * (int64_t)(channel->mailbox.size + 1);
}

static void run_push(struct push *push, struct sender_count count) {
    struct team *team = push->channel->team;
    push->parallel = team_pays(team, count.arcs + (int64_t)count.vertices);
    push->by_tables = suits_tables(push->channel, count);
    push->by_owner = push->parallel && !push->by_tables && suits_owners(push->channel, count);
    if (push->by_owner) {
        team_each(team, true, push_all_lists, push);
    } else if (!push->parallel) {
        push_all_lists(push, 0);
    } else if (count.arcs < LEAST_ARCS_FOR_HELPING) {
        team_each(team, true, push_own_list, push);
    } else {
        push->cuts_long_rows = true;
        size_t grain = LESSER(SENDERS_CLAIMED, count.vertices / (8 * (size_t)team_size(team)) + 1);
        team_run_slots(team, &(struct slot_task){push_rows, senders_for, push, grain, true});
        size_t pieces = BUFFER_COUNT(&push->pieces, struct span);
        if (pieces)
            team_run(team, &(struct task){push_pieces, push, pieces, 1, true});
        buffer_free(&push->pieces);
    }
    if (push->by_tables)
        tables_empty(push->channel);
}

/* The same in every thread, and until the delivery. */
static bool can_push_early(const struct channel *channel) {
    return channel->kernels->scatter && channel->mailbox.inbox && channel_is_plain(channel->kind);
}

/* Most messages along long rows do not matter, and are better dropped than handed over. */
static bool is_few(struct sender_count count) {
    enum { GREATEST_MEAN_DEGREE = 6 };
    return count.arcs < LEAST_ARCS_FOR_HELPING / 2 &&
           count.arcs <= (int64_t)count.vertices * GREATEST_MEAN_DEGREE;
}

void push_early(struct channel *channel, int thread) {
    struct sender_count count = senders_count_of_thread(channel->senders, thread);
    if (count.arcs && is_few(count) && can_push_early(channel))
        push_own_list(&(struct push){channel, .early = true}, thread);
}

bool push_adopt_early(struct channel *channel) {
    bool whole = can_push_early(channel);
    for (int thread = 0; thread < team_size(channel->team); thread++)
        whole &= is_few(senders_count_of_thread(channel->senders, thread));
    if (whole) {
        SWAP(channel->early, channel->handovers[PUSHED]);
    } else {
        handover_count(channel->early);
        handover_clear(channel->early);
    }
    return whole;
}

void push_own_broadcasts(struct channel *channel) {
    senders_deal(channel->senders);
    run_push(&(struct push){.channel = channel}, senders_count(channel->senders));
}

void push_listed_broadcasts(struct channel *channel, struct slot_list senders) {
    struct sender_count count = {senders.count, 0};
    for (size_t i = 0; team_size(channel->team) > 1 && i < senders.count; i++) {
        struct span span =
            span_of(channel->push_arcs, channel->graph->owned, channel->graph->slots, senders.slots[i]);
        count.arcs += span.end - span.begin;
    }
    if (senders.count)
        run_push(&(struct push){channel, .listed = &senders}, count);
}
