/* The calls of bsprun.h that send and read messages, where they are not inlined. */
#include "engine/compute/trace.h"
#include "engine/compute/worker.h"

void bsp_send_(bsp_batch_ *batch, uint32_t index, const char *call, int channel, bsp_id to, bsp_type type,
               const void *message, size_t size) {
    struct worker *worker = worker_of(batch);
    int32_t carried = bsp_declared_(channel) ? batch->ports[channel].type : 0;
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
    } else if (carried != (int32_t)type) {
        bsp_misuse_(batch, index, call, channel);
        return;
    } else if (batch->ports[channel].size != size) {
        bsp_wrong_size_(batch, index, call, channel, batch->ports[channel].size, size);
        return;
    }
    if (UNLIKELY(index == worker->traced))
        trace_send(worker, channel, to, message);
    slot_t likely = worker->last_neighbor;
    send_queue_add(worker->channels[channel].sends, to,
                   likely != ID_ABSENT && batch->ids[likely] == to ? likely : ID_ABSENT, message);
}

void bsp_send_by_index_(bsp_batch_ *batch, uint32_t index, const char *call, int channel, uint32_t to,
                        bsp_type type, const void *message, size_t size) {
    worker_of(batch)->last_neighbor = to;
    bsp_send_(batch, index, call, channel, batch->ids[to], type, message, size);
}

/* A run has not come to be a broadcast. Where many do not, the rest of the superstep does without them. */
void bsp_send_run_(bsp_batch_ *batch, int channel, const uint32_t *slots, int64_t count, uint64_t bits) {
    enum { TURNS_FOR_EACH_BROKEN_RUN = 8 };
    struct worker *worker = worker_of(batch);
    if (++worker->broken_runs * TURNS_FOR_EACH_BROKEN_RUN > worker->computed)
        batch->run_channels &= ~(1U << channel);
    for (int64_t i = 0; i < count; i++)
        send_queue_add(worker->channels[channel].sends, batch->ids[slots[i]], slots[i], &bits);
}

void bsp_ask_(bsp_batch_ *batch, uint32_t index, int channel, bsp_id whom) {
    struct worker *worker = worker_of(batch);
    struct ask_queue *asks = bsp_declared_(channel) && !worker->hook ? worker->channels[channel].asks : NULL;
    if (!asks || !ask_queue_add(asks, index, whom))
        bsp_misuse_(batch, index, "bsp_ask", channel);
}

void bsp_post_list_(bsp_batch_ *batch, uint32_t index, int channel, const bsp_id *to, const void *items,
                    size_t item_size, size_t count) {
    struct worker *worker = worker_of(batch);
    const char *call = to ? "bsp_send_list" : "bsp_broadcast_list";
    size_t bytes;
    if (!bsp_declared_(channel) || batch->ports[channel].type != BSP_LIST || worker->hook)
        bsp_misuse_(batch, index, call, channel);
    else if (worker->program->declared->channels[channel].size != item_size)
        bsp_wrong_size_(batch, index, call, channel, worker->program->declared->channels[channel].size,
                        item_size);
    else if (__builtin_mul_overflow(count, item_size, &bytes) || bytes > MOST_BYTES)
        bsp_say_(batch, index, BSP_FAIL_, "%s: %zu items of %zu bytes are more than any memory holds", call,
                 count, item_size);
    else
        list_queue_add(worker->channels[channel].lists, batch->ids[index], to, items, count);
}

const void *bsp_inbox_(bsp_batch_ *batch, uint32_t index, int channel, size_t size, size_t *count) {
    struct worker *worker = worker_of(batch);
    const struct channel *inbox =
        bsp_declared_(channel) && !worker->hook ? worker->channels[channel].inbox : NULL;
    if (!inbox || batch->ports[channel].size != size) {
        if (inbox && !worker->channels[channel].lists)
            bsp_wrong_size_(batch, index, "bsp_inbox", channel, batch->ports[channel].size, size);
        else
            bsp_misuse_(batch, index, "bsp_inbox", channel);
        *count = 0;
        return batch; /* any address but NULL */
    }
    const void *messages = inbox_read(inbox, index, &worker->scratch, count);
    if (batch->ports[channel].type == BSP_NEIGHBORS)
        intersector_expect(worker->intersector, messages, *count);
    return messages;
}

const double *bsp_sum_floats_(bsp_batch_ *batch, uint32_t index, int channel) {
    struct worker *worker = worker_of(batch);
    if (bsp_declared_(channel) && !worker->hook && worker->channels[channel].inbox &&
        batch->ports[channel].type == BSP_FLOATS)
        return inbox_sum_floats(worker->channels[channel].inbox, index, &worker->scratch);
    bsp_misuse_(batch, index, "bsp_sum_floats", channel);
    return bsp_scratch_(batch, index, 2 * sizeof(struct message_room));
}
