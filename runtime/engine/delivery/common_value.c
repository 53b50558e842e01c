#include "engine/delivery/common_value.h"

#include "base/bytes.h"
#include "engine/combine/signals.h"
#include "engine/delivery/pull.h"
#include "engine/delivery/push.h"

/* Shorter rows leave a pull too little to skip. */
enum { LEAST_MEAN_DEGREE = 6, SAMPLES = 48, ARCS_FOR_EACH_OTHER = 8 };

/* With its passes over the senders, this costs about that many times the arcs that its pull reads. */
enum { OVERHEAD = 3 };

struct common {
    struct channel *channel;
    uint64_t value;
    struct slot_list others;
};

static uint64_t value_of(const struct mailbox *mailbox, slot_t sender) {
    uint64_t value = 0;
    copy_item(&value, mailbox->outbox.values + sender * mailbox->size, mailbox->size);
    return value;
}

/* A vote among some senders, each of which counts for its arcs. Returns whether the winner has most. */
static bool find_value(struct common *common) {
    const struct channel *channel = common->channel;
    int64_t lead = 0, total = 0;
    senders_deal(channel->senders);
    for (int thread = 0; thread < team_size(channel->team); thread++) {
        struct slot_list senders = senders_of_thread(channel->senders, thread);
        for (size_t at = 0; at < senders.count; at += senders.count / SAMPLES + 1) {
            uint64_t value = value_of(&channel->mailbox, senders.slots[at]);
            int64_t arcs = arcs_degree(channel->push_arcs, senders.slots[at]);
            total += arcs;
            lead += value == common->value ? arcs : -arcs;
            common->value = lead < 0 ? value : common->value;
            lead = lead < 0 ? -lead : lead;
        }
    }
    return total - lead < 2 * total / ARCS_FOR_EACH_OTHER;
}

static struct slot_list senders_for(void *common, int thread) {
    return senders_of_thread(((struct common *)common)->channel->senders, thread);
}

static void part_with_others(void *context, int thread, const slot_t *senders, size_t count) {
    (void)thread;
    struct common *common = context;
    const struct mailbox *mailbox = &common->channel->mailbox;
    slot_t others[BATCH];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        others[kept] = senders[i];
        kept += value_of(mailbox, senders[i]) != common->value;
    }
    if (!kept)
        return;
    outbox_set_marks(&mailbox->outbox, others, kept, 0);
#pragma omp critical(other_senders)
    slot_list_add(&common->others, others, kept);
}

static void pull_stripe(void *context, int thread, slot_t first, slot_t last) {
    (void)thread;
    const struct common *common = context;
    const struct channel *channel = common->channel;
    const struct mailbox *mailbox = &channel->mailbox;
    const struct arcs *arcs = channel->pull_arcs;
    uint8_t *flags = schedule_flags(channel->schedule);
    for (slot_t end, rows[BATCH]; first < last; first = end) {
        end = first + LESSER(BATCH, last - first);
        signal_kernels.pull(mailbox, &(struct row_parts){arcs, arcs->offsets, arcs->offsets + 1}, first, end,
                            flags);
        for (size_t i = 0, count = bytes_find(mailbox->received, first, end, 1, true, rows); i < count; i++)
            copy_item(mailbox->inbox + rows[i] * mailbox->size, &common->value, mailbox->size);
        wake_unlisted(flags, mailbox->received, first, end);
    }
}

static bool may_serve(const struct channel *channel) {
    const bsp_channel *declared = channel->declared;
    int64_t rows = channel->graph->owned;
    return channel->kind == CHANNEL_COMBINED && declared->combiner > BSP_SUM && !declared->weight &&
           !declared->improving && channel->push_arcs->offsets[rows] >= LEAST_MEAN_DEGREE * rows;
}

bool common_value_deliver(struct channel *channel) {
    struct common common = {.channel = channel};
    int64_t arcs = senders_count(channel->senders).arcs / OVERHEAD;
    if (!may_serve(channel) || !pull_might_pay(channel, arcs) || !find_value(&common) ||
        !pull_is_cheaper(channel, arcs, true))
        return false;
    channel_open(channel);
    senders_mark(channel->senders);
    team_run_slots(channel->team,
                   &(struct slot_task){part_with_others, senders_for, &common, (size_t)4 * BATCH, true});
    uint64_t value = common.value;
    memcpy(&common.value, channel->mailbox.empty, channel->mailbox.size);
    mailbox_combine(&channel->mailbox, &common.value, &value); /* an inbox never holds a NaN */
    team_run_stripes(channel->team, pull_stripe, &common);
    schedule_expect_unlisted(channel->schedule);
    push_listed_broadcasts(channel, common.others);
    slot_list_free(&common.others);
    return true;
}
