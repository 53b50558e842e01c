#include "engine/delivery/asks.h"

#include "base/memory.h"
#include "engine/delivery/channel.h"
#include "ranks/query.h"

enum { ASKS_PER_TASK = 1 << 12, ANSWERED_AT_ONCE = 128 };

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

    /* The asks that were answered before a change of the graph: for each, its asker and then the member. */
    struct buffer early;
};

struct asks *asks_new(struct channel *channel, struct network *network, const char *states,
                      size_t state_size) {
    int threads = team_size(channel->team);
    struct asks *asks = NEW(struct asks, 1);
    *asks = (struct asks){channel,    network, states + channel->declared->offset,
                          state_size, threads, .queues = NEW_ZEROED(struct ask_queue, (size_t)threads)};
    return asks;
}

static void queue_free(struct ask_queue *queue) {
    buffer_free(&queue->whom);
    buffer_free(&queue->askers);
}

void asks_free(struct asks *asks) {
    if (!asks)
        return;
    for (int thread = 0; thread < asks->threads; thread++)
        queue_free(&asks->queues[thread]);
    buffer_free(&asks->early);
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

static size_t early_size(const struct asks *asks) {
    return sizeof(slot_t) + asks->channel->mailbox.size;
}

static void add_early(struct asks *asks, slot_t asker, const char *member) {
    buffer_append(&asks->early, &asker, sizeof asker);
    buffer_append(&asks->early, member, asks->channel->mailbox.size);
}

int64_t asks_count(const struct asks *asks) {
    size_t count = asks->early.size ? asks->early.size / early_size(asks) : 0;
    for (int thread = 0; thread < asks->threads; thread++)
        count += length_of(&asks->queues[thread]);
    return (int64_t)count;
}

/* NULL if the vertex is not on this rank. */
static const char *own_member(const struct asks *asks, bsp_id id) {
    slot_t slot = graph_own_slot(asks->channel->graph, id);
    return slot == ID_ABSENT ? NULL : asks->members + slot * asks->state_size;
}

/* What came back for the ids that were asked and are not on this rank. A reply is the member, and then a byte
 * that says whether the id is a vertex. */
struct answers {
    const struct asks *asks;
    struct id_map places; /* of each id's reply */
    struct buffer ids;    /* in order of place */
    char *replies;
    const struct ask_queue *queue; /* that is being answered */
    bool unanswered;
};

static void reply_to_rank(const void *context, const void *id, void *room) {
    const struct asks *asks = context;
    const char *member = own_member(asks, LOAD(bsp_id, id));
    size_t size = asks->channel->mailbox.size;
    if (member)
        copy_item(room, member, size);
    else
        memset(room, 0, size);
    ((char *)room)[size] = (char)(member != NULL);
}

/* Collective. */
static struct answers fetch_answers(const struct asks *asks) {
    const struct graph *graph = asks->channel->graph;
    struct answers answers = {.asks = asks};
    for (const struct ask_queue *queue = asks->queues; queue < asks->queues + asks->threads; queue++) {
        for (size_t i = 0; i < length_of(queue); i++) {
            bsp_id id = whom_at(queue, i);
            if (graph_own_slot(graph, id) == ID_ABSENT &&
                id_map_intern(&answers.places, id) == BUFFER_COUNT(&answers.ids, bsp_id))
                BUFFER_PUSH(&answers.ids, bsp_id, id);
        }
    }
    size_t count = BUFFER_COUNT(&answers.ids, bsp_id), size = asks->channel->mailbox.size + 1;
    int *owners = rank_finder_find_all(graph_rank_finder(graph), &asks->network->transfer,
                                       BUFFER_ITEMS(&answers.ids, bsp_id), count);
    answers.replies = memory_new(count, size);
    query_run(&asks->network->transfer,
              &(struct query){count, owners, answers.ids.data, sizeof(bsp_id), size, reply_to_rank, asks},
              answers.replies);
    asks->network->traffic.messages += 2 * (int64_t)count;
    memory_free(owners);
    return answers;
}

static void answers_free(struct answers *answers) {
    id_map_free(&answers->places);
    buffer_free(&answers->ids);
    memory_free(answers->replies);
}

static const char *reply_at(const struct answers *answers, size_t place) {
    return answers->replies + place * (answers->asks->channel->mailbox.size + 1);
}

static bool was_found(const struct answers *answers, size_t place) {
    return reply_at(answers, place)[answers->asks->channel->mailbox.size];
}

/* NULL where the id is no vertex. */
ALWAYS_INLINE const char *member_of(const struct answers *answers, bsp_id id) {
    const char *member = own_member(answers->asks, id);
    if (member)
        return member;
    size_t place = id_map_find(&answers->places, id);
    return place != ID_ABSENT && was_found(answers, place) ? reply_at(answers, place) : NULL;
}

void asks_answer_early(struct asks *asks) {
    struct answers answers = fetch_answers(asks);
    for (struct ask_queue *queue = asks->queues; queue < asks->queues + asks->threads; queue++) {
        struct ask_queue open = {0};
        for (size_t i = 0; i < length_of(queue); i++) {
            const char *member = member_of(&answers, whom_at(queue, i));
            if (member)
                add_early(asks, asker_at(queue, i), member);
            else
                ask_queue_add(&open, asker_at(queue, i), whom_at(queue, i));
        }
        queue_free(queue);
        *queue = open;
    }
    answers_free(&answers);
}

static void hand_answers(void *context, int thread, size_t first, size_t last) {
    struct answers *answers = context;
    struct channel *channel = answers->asks->channel;
    struct message_room members;
    size_t size = channel->mailbox.size, most = LESSER(ANSWERED_AT_ONCE, sizeof members / size);
    while (first < last) {
        slot_t askers[ANSWERED_AT_ONCE];
        size_t count = 0;
        for (; count < most && first < last; first++) {
            const char *member = member_of(answers, whom_at(answers->queue, first));
            if (!member) {
                SHARED_STORE(&answers->unanswered, true);
                continue;
            }
            askers[count] = asker_at(answers->queue, first);
            copy_item(members.bytes + count++ * size, member, size);
        }
        channel->kernels->accept(&channel->mailbox, askers, members.bytes, count,
                                 schedule_waker(channel->schedule, thread));
    }
}

void asks_deliver(struct asks *asks, struct delivery_report *report) {
    struct channel *channel = asks->channel;
    report_mode(report, false);
    channel_open(channel);
    struct answers answers =
        asks->network->ranks->size > 1 ? fetch_answers(asks) : (struct answers){.asks = asks};
    for (struct ask_queue *queue = asks->queues; queue < asks->queues + asks->threads; queue++) {
        size_t count = length_of(queue);
        answers.queue = queue;
        mailbox_reserve(&channel->mailbox, count);
        team_run(channel->team, &(struct task){hand_answers, &answers, count, ASKS_PER_TASK,
                                               team_pays(channel->team, (int64_t)count)});
        for (size_t i = 0; answers.unanswered && i < count; i++)
            if (!member_of(&answers, whom_at(queue, i)))
                report_missing(report, "asked", whom_at(queue, i));
        queue->whom.size = queue->askers.size = 0;
    }
    answers_free(&answers);
    for (size_t at = 0; at < asks->early.size; at += early_size(asks))
        channel_accept(asks->channel, LOAD(slot_t, asks->early.data + at),
                       asks->early.data + at + sizeof(slot_t));
    buffer_free(&asks->early);
}

/* A record belongs to the asker, and holds the id that it asked, or the answer. */
void asks_save(const struct asks *asks, struct snapshot *snapshot) {
    const bsp_id *ids = asks->channel->graph->ids;
    struct buffer records = {0};
    for (const struct ask_queue *queue = asks->queues; queue < asks->queues + asks->threads; queue++)
        for (size_t i = 0; i < length_of(queue); i++)
            *(bsp_id *)snapshot_record(&records, ids[asker_at(queue, i)], sizeof(bsp_id)) = whom_at(queue, i);
    snapshot_add_records(snapshot, SNAPSHOT_ASKS, asks->channel->place, &records);
    size_t size = asks->channel->mailbox.size;
    for (size_t at = 0; at < asks->early.size; at += early_size(asks))
        copy_item(snapshot_record(&records, ids[LOAD(slot_t, asks->early.data + at)], size),
                  asks->early.data + at + sizeof(slot_t), size);
    snapshot_add_records(snapshot, SNAPSHOT_ANSWERS, asks->channel->place, &records);
}

void asks_restore(struct asks *asks, slot_t asker, const struct snapshot_item *item) {
    if (item->kind == SNAPSHOT_ANSWERS)
        add_early(asks, asker, item->bytes);
    else
        ask_queue_add(asks->queues, asker, LOAD(bsp_id, item->bytes));
}
