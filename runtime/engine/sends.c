/* Messages to a vertex by its id, and questions about its state. */
#include "engine/state.h"
#include "ranks/query.h"

#include <inttypes.h>

enum { ASKS_PER_TASK = 1 << 12 };

static void send_near(struct posted *posted, slot_t slots, slot_t slot, const void *message) {
    struct near_sends *near = &posted->near;
    if (!near->present)
        *near =
            (struct near_sends){{NEW(slot_t, slots), 0}, NEW_ZEROED(uint8_t, slots), NEW(bsp_number, slots)};
    if (near->present[slot]) {
        posted->letters.combine(&near->messages[slot], message);
        return;
    }
    near->present[slot] = 1;
    near->list.slots[near->list.count++] = slot;
    copy_item(&near->messages[slot], message, posted->letters.size);
}

void sends_free(struct near_sends *near) {
    memory_free(near->list.slots);
    memory_free(near->present);
    memory_free(near->messages);
}

/* They are combined already, and whatever takes them from here combines them with the rest. */
void sends_settle(struct worker *worker, int place) {
    struct posted *posted = &worker->posted[place];
    for (size_t i = 0; i < posted->near.list.count; i++) {
        slot_t slot = posted->near.list.slots[i];
        posted->near.present[slot] = 0;
        queue_append(&posted->letters, worker->batch.ids[slot], &posted->near.messages[slot]);
    }
    posted->near.list.count = 0;
}

void bsp_send_(bsp_batch_ *batch, uint32_t index, const char *call, int channel, bsp_id to, bsp_type type,
               const void *message, size_t size) {
    struct worker *worker = worker_of(batch);
    int32_t carried = is_declared_channel(worker->engine, channel) ? batch->ports[channel].type : 0;
    union {
        bsp_number room;
        int32_t integer;
        float real;
    } narrow;
    if (type == BSP_INT && carried == BSP_INT32 &&
        (narrow.integer = (int32_t) * (const int64_t *)message) == *(const int64_t *)message) {
        message = &narrow;
    } else if (type == BSP_REAL && carried == BSP_FLOAT) {
        narrow.real = (float)*(const double *)message;
        message = &narrow;
    } else if (carried != (int32_t)type || batch->ports[channel].size != size) {
        bsp_misuse_(batch, index, call, channel);
        return;
    }
    if (UNLIKELY(index == worker->engine->stage.traced))
        trace_send(worker, channel, to, message);
    struct posted *posted = &worker->posted[channel];
    if (worker->last_neighbor < worker->engine->stage.near_slots && batch->ids[worker->last_neighbor] == to &&
        posted->letters.combine && size <= sizeof(bsp_number))
        send_near(posted, worker->engine->stage.near_slots, worker->last_neighbor, message);
    else
        queue_add(&posted->letters, to, message);
}

void bsp_ask_(bsp_batch_ *batch, uint32_t index, int channel, bsp_id whom) {
    struct worker *worker = worker_of(batch);
    const struct engine *engine = worker->engine;
    if (is_declared_channel(engine, channel) && engine->stage.channels[channel].kind == CHANNEL_LOOKUP &&
        !engine->receiving) {
        struct queue *asks = &worker->posted[channel].letters;
        if (!queue_count(asks) || *(slot_t *)queue_message(asks, queue_count(asks) - 1) != index) {
            asks_add(asks, whom, index);
            return;
        }
    }
    bsp_misuse_(batch, index, "bsp_ask", channel);
}

void complain_of_absence(struct worker *worker, const char *deed, bsp_id id) {
    struct fault fault = {.order = id};
    fault_record(&fault, STATUS_FAILED, "%s: superstep %" PRId64 " %s the id %" PRId64 ", which is no vertex",
                 worker->engine->options->program.name, worker->batch.superstep, deed, id);
    fault_merge(&worker->fault, &fault);
}

struct destination {
    struct engine *engine;
    struct channel *channel;
};

static void arrive(void *context, int64_t id, const void *message) {
    const struct destination *to = context;
    slot_t slot = graph_own_slot(to->engine->stage.graph, id);
    if (slot == ID_ABSENT)
        complain_of_absence(to->engine->stage.workers, "sent a message to", id);
    else
        channel_accept(to->engine, to->channel, slot, message);
}

void sends_deliver(struct engine *engine, int place) {
    struct stage *stage = &engine->stage;
    struct destination here = {engine, &stage->channels[place]};
    const struct queue *like = &stage->workers->posted[place].letters;
    struct queue leaving = {.size = like->size, .combine = like->combine};
    bool alone = engine->ranks->size == 1;
    for (int thread = 0; thread < engine->threads; thread++) {
        struct queue *letters = &stage->workers[thread].posted[place].letters;
        for (size_t i = 0; i < queue_count(letters); i++) {
            if (alone || graph_own_slot(stage->graph, queue_id(letters, i)) != ID_ABSENT)
                arrive(&here, queue_id(letters, i), queue_message(letters, i));
            else
                queue_add(&leaving, queue_id(letters, i), queue_message(letters, i));
        }
        queue_clear(letters);
    }
    bool one_round = (size_t)here.channel->letters * (sizeof(int64_t) + leaving.size) <
                     transfer_round_bytes(engine->ranks);
    if (!alone)
        queue_send(&leaving,
                   &(struct queue_route){stage->graph->partition,
                                         leaving.combine && engine->nodes.relaying ? &engine->nodes : NULL,
                                         &engine->transfer, one_round, arrive, &here});
    queue_free(&leaving);
    engine->mode = GREATER(engine->mode, STEP_PUSH);
}

/* The member that a lookup reads, or NULL if the vertex is not on this rank. */
static const char *member_of(const struct destination *asked, int64_t id) {
    slot_t slot = graph_own_slot(asked->engine->stage.graph, id);
    size_t stride = asked->engine->options->program.state_size;
    return slot == ID_ABSENT
               ? NULL
               : states_array(asked->engine->stage.states) + slot * stride + asked->channel->declared->offset;
}

static void answer(const void *context, const void *id, void *room) {
    const struct destination *asked = context;
    const char *member = member_of(asked, *(const int64_t *)id);
    if (member) {
        copy_item(room, member, asked->channel->mailbox.size);
    } else {
        memset(room, 0, asked->channel->mailbox.size);
        complain_of_absence(asked->engine->stage.workers, "asked", *(const int64_t *)id);
    }
}

struct answers {
    struct destination asked;
    const struct queue *asks;
    struct id_map remote; /* an id's place among the answers */
    char *values;
};

static void hand_answers(void *context, int thread, size_t first, size_t last) {
    const struct answers *answers = context;
    struct mailbox *mailbox = &answers->asked.channel->mailbox;
    for (size_t i = first; i < last; i++) {
        int64_t id = queue_id(answers->asks, i);
        const char *member = member_of(&answers->asked, id);
        answers->asked.channel->kernels->accept(
            mailbox, *(slot_t *)queue_message(answers->asks, i),
            member ? member : answers->values + id_map_find(&answers->remote, id) * mailbox->size,
            answers->asked.engine->stage.workers[thread].waker, false);
    }
}

static void flush(void *context, int thread) {
    waker_flush(((struct answers *)context)->asked.engine->stage.workers[thread].waker);
}

/* A rank asks once for each id, however many of its vertices want to know. */
void asks_deliver(struct engine *engine, int place) {
    struct stage *stage = &engine->stage;
    struct answers answers = {.asked = {engine, &stage->channels[place]}};
    struct buffer ids = {0}, owners = {0};
    for (int thread = 0; thread < engine->threads; thread++) {
        const struct queue *asks = &stage->workers[thread].posted[place].letters;
        for (size_t i = 0; i < queue_count(asks); i++) {
            int64_t id = queue_id(asks, i);
            if (graph_own_slot(stage->graph, id) == ID_ABSENT &&
                id_map_intern(&answers.remote, id) == BUFFER_COUNT(&ids, int64_t)) {
                BUFFER_PUSH(&ids, int64_t, id);
                BUFFER_PUSH(&owners, int, partition_owner(stage->graph->partition, id));
            }
        }
    }
    size_t count = BUFFER_COUNT(&ids, int64_t), size = answers.asked.channel->mailbox.size;
    answers.values = memory_new(count, size);
    query_run(&engine->transfer,
              &(struct query){count, BUFFER_ITEMS(&owners, int), ids.data, sizeof(int64_t), size, answer,
                              &answers.asked},
              answers.values);
    engine->traffic.messages += 2 * (int64_t)count;
    for (int thread = 0; thread < engine->threads; thread++) {
        struct queue *asks = &stage->workers[thread].posted[place].letters;
        answers.asks = asks;
        team_run(engine->stage.team, &(struct task){hand_answers, &answers, queue_count(asks), ASKS_PER_TASK,
                                                    queue_count(asks) > ASKS_PER_TASK, flush});
        queue_clear(asks);
    }
    id_map_free(&answers.remote);
    memory_free(answers.values);
    buffer_free(&ids);
    buffer_free(&owners);
    engine->mode = GREATER(engine->mode, STEP_PUSH);
}
