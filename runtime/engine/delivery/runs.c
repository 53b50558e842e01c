#include "engine/delivery/runs.h"

struct runs {
    struct channel *channel;
    uint8_t *is_run; /* for each own vertex: of its latest broadcast */
    bool any;        /* otherwise those have never been touched */
};

struct runs *runs_new(struct channel *channel) {
    const bsp_channel *declared = channel->declared;
    if (declared->type == BSP_STRUCT || type_is_vector(declared->type) || declared->weight ||
        (declared->direction != BSP_OUT && !channel->view->symmetric))
        return NULL;
    struct runs *runs = NEW(struct runs, 1);
    *runs = (struct runs){channel, memory_reserved(channel->graph->owned, 1), false};
    return runs;
}

void runs_free(struct runs *runs) {
    if (runs)
        memory_free(runs->is_run);
    memory_free(runs);
}

void runs_note(struct runs *runs, const struct votes *votes) {
    if (!SHARED_LOAD(&runs->any)) {
        if (!(votes->any & BSP_RUN_))
            return;
        SHARED_STORE(&runs->any, true);
    }
    uint32_t mark = BSP_RUN_ | (uint32_t)runs->channel->place << BSP_RUN_SHIFT_;
    uint8_t *restrict is_run = runs->is_run;
    const struct votes batch = *votes;
    for (size_t i = 0; batch.consecutive && i < batch.count; i++)
        is_run[batch.slots[0] + i] = (batch.cast[i] & -(uint32_t)BSP_RUN_) == mark;
    for (size_t i = 0; !batch.consecutive && i < batch.count; i++)
        is_run[batch.slots[i]] = (batch.cast[i] & -(uint32_t)BSP_RUN_) == mark;
}

void runs_make_sends(struct runs *runs, struct sends *sends) {
    struct channel *channel = runs->channel;
    if (!runs->any)
        return;
    struct slot_list *listed = senders_list(channel->senders), senders = {0};
    slot_list_add(&senders, listed->slots, listed->count);
    senders_clear(channel->senders, false);
    for (const slot_t *sender = senders.slots; sender < senders.slots + senders.count; sender++) {
        struct arc_row row = arcs_row(channel->push_arcs, *sender);
        if (!runs->is_run[*sender])
            senders_add(channel->senders, *sender);
        for (size_t i = 0; runs->is_run[*sender] && i < row.count; i++)
            send_queue_add(sends_queue(sends, 0), channel->graph->ids[row.targets[i]], row.targets[i],
                           channel->mailbox.outbox.values + *sender * channel->mailbox.size);
    }
    slot_list_free(&senders);
    sends_count(sends);
}
