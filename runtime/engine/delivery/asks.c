#include "engine/delivery/asks.h"

#include "base/memory.h"
#include "engine/delivery/channel.h"
#include "ranks/query.h"

enum { ASKS_PER_TASK = 1 << 12 };

struct ask_queue {
    struct buffer whom;   /* bsp_id */
    struct buffer askers; /* slot_t */
    struct thread_gap gap;
};

struct asks {
    struct channel *channel;
    struct network *network;
    const char *members; /* the one that is looked up, in the first state */
    size_t state_size;
    int threads;
    struct ask_queue *queues;
};

struct asks *asks_new(struct channel *channel, struct network *network, const char *states,
                      size_t state_size) {
    int threads = team_size(channel->team);
    struct asks *asks = NEW(struct asks, 1);
    *asks = (struct asks){channel,    network, states + channel->declared->offset,
                          state_size, threads, NEW_ZEROED(struct ask_queue, (size_t)threads)};
    return asks;
}

void asks_free(struct asks *asks) {
    if (!asks)
        return;
    for (int thread = 0; thread < asks->threads; thread++) {
        buffer_free(&asks->queues[thread].whom);
        buffer_free(&asks->queues[thread].askers);
    }
    memory_free(asks->queues);
    memory_free(asks);
}

struct ask_queue *asks_queue(struct asks *asks, int thread) {
    return &asks->queues[thread];
}

static size_t length_of(const struct ask_queue *queue) {
    return BUFFER_COUNT(&queue->askers, slot_t);
}

static bsp_id whom_at(const struct ask_queue *queue, size_t place) {
    return BUFFER_ITEMS(&queue->whom, bsp_id)[place];
}

static slot_t asker_at(const struct ask_queue *queue, size_t place) {
    return BUFFER_ITEMS(&queue->askers, slot_t)[place];
}

bool ask_queue_add(struct ask_queue *queue, slot_t asker, bsp_id whom) {
    if (length_of(queue) && asker_at(queue, length_of(queue) - 1) == asker)
        return false;
    BUFFER_PUSH(&queue->whom, bsp_id, whom);
    BUFFER_PUSH(&queue->askers, slot_t, asker);
    return true;
}

int64_t asks_count(const struct asks *asks) {
    size_t count = 0;
    for (int thread = 0; thread < asks->threads; thread++)
        count += length_of(&asks->queues[thread]);
    return (int64_t)count;
}

/* NULL if the vertex is not on this rank. */
static const char *own_member(const struct asks *asks, bsp_id id) {
    slot_t slot = graph_own_slot(asks->channel->graph, id);
    return slot == ID_ABSENT ? NULL : asks->members + slot * asks->state_size;
}

/* The members of the vertices that were asked and are not on this rank. */
struct answers {
    const struct asks *asks;
    struct delivery_report *report;
    struct id_map places; /* of each id's member */
    char *members;
    const struct ask_queue *queue; /* that is being answered */
};

static void answer_rank(const void *context, const void *id, void *room) {
    const struct answers *answers = context;
    const char *member = own_member(answers->asks, *(const bsp_id *)id);
    size_t size = answers->asks->channel->mailbox.size;
    if (member) {
        copy_item(room, member, size);
    } else {
        memset(room, 0, size);
        report_missing(answers->report, "asked", *(const bsp_id *)id);
    }
}

/* Collective. */
static void fetch_members(struct answers *answers) {
    const struct asks *asks = answers->asks;
    const struct graph *graph = asks->channel->graph;
    struct buffer ids = {0}, owners = {0};
    for (const struct ask_queue *queue = asks->queues; queue < asks->queues + asks->threads; queue++) {
        for (size_t i = 0; i < length_of(queue); i++) {
            bsp_id id = whom_at(queue, i);
            if (graph_own_slot(graph, id) == ID_ABSENT &&
                id_map_intern(&answers->places, id) == BUFFER_COUNT(&ids, bsp_id)) {
                BUFFER_PUSH(&ids, bsp_id, id);
                BUFFER_PUSH(&owners, int, partition_owner(graph->partition, id));
            }
        }
    }
    size_t count = BUFFER_COUNT(&ids, bsp_id), size = asks->channel->mailbox.size;
    answers->members = memory_new(count, size);
    query_run(&asks->network->transfer,
              &(struct query){count, BUFFER_ITEMS(&owners, int), ids.data, sizeof(bsp_id), size, answer_rank,
                              answers},
              answers->members);
    asks->network->traffic.messages += 2 * (int64_t)count;
    buffer_free(&ids);
    buffer_free(&owners);
}

static void hand_answers(void *context, int thread, size_t first, size_t last) {
    const struct answers *answers = context;
    struct channel *channel = answers->asks->channel;
    struct waker *waker = schedule_waker(channel->schedule, thread);
    for (size_t i = first; i < last; i++) {
        bsp_id id = whom_at(answers->queue, i);
        const char *member = own_member(answers->asks, id);
        if (!member)
            member = answers->members + id_map_find(&answers->places, id) * channel->mailbox.size;
        channel->kernels->accept(&channel->mailbox, asker_at(answers->queue, i), member, waker, false);
    }
}

static void finish(void *answers, int thread) {
    channel_flush_waker(((struct answers *)answers)->asks->channel, thread);
}

void asks_deliver(struct asks *asks, struct delivery_report *report) {
    struct answers answers = {asks, .report = report};
    report_mode(report, false);
    channel_open(asks->channel);
    fetch_members(&answers);
    for (struct ask_queue *queue = asks->queues; queue < asks->queues + asks->threads; queue++) {
        size_t count = length_of(queue);
        answers.queue = queue;
        team_run(asks->channel->team,
                 &(struct task){hand_answers, &answers, count, ASKS_PER_TASK, count > ASKS_PER_TASK, finish});
        queue->whom.size = queue->askers.size = 0;
    }
    id_map_free(&answers.places);
    memory_free(answers.members);
}

/* A record belongs to the asker, and holds the id that it asked. */
void asks_save(const struct asks *asks, struct snapshot *snapshot) {
    const bsp_id *ids = asks->channel->graph->ids;
    struct buffer records = {0};
    for (const struct ask_queue *queue = asks->queues; queue < asks->queues + asks->threads; queue++)
        for (size_t i = 0; i < length_of(queue); i++)
            *(bsp_id *)snapshot_record(&records, ids[asker_at(queue, i)], sizeof(bsp_id)) = whom_at(queue, i);
    snapshot_add_records(snapshot, SNAPSHOT_ASKS, asks->channel->place, &records);
}

void asks_restore(struct asks *asks, slot_t asker, const struct snapshot_item *item) {
    ask_queue_add(asks->queues, asker, LOAD(bsp_id, item->bytes));
}
