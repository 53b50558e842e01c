#include "engine/delivery/senders.h"

/* Beyond this share of the vertices, it costs less to wipe all the marks than to find each. */
enum { LISTED_SHARE = 16 };

struct thread_senders {
    struct sender_count count;
    struct slot_list listed;
    struct buffer runs; /* struct stripe: consecutive senders that are not in the list yet */
    struct thread_gap gap;
};

struct senders {
    struct outbox *outbox;
    const int64_t *offsets;
    slot_t owned;
    int thread_count;
    struct thread_senders *threads;
    bool marked, wiping;
    struct thread_gap gap;
    struct slot_list all;
    bool merged;
};

struct senders *senders_new(struct outbox *outbox, const struct arcs *arcs, slot_t owned, int threads) {
    struct senders *senders = NEW(struct senders, 1);
    *senders = (struct senders){outbox, arcs->offsets, owned, threads,
                                .threads = NEW_ZEROED(struct thread_senders, (size_t)threads)};
    return senders;
}

void senders_free(struct senders *senders) {
    for (int thread = 0; thread < senders->thread_count; thread++) {
        slot_list_free(&senders->threads[thread].listed);
        buffer_free(&senders->threads[thread].runs);
    }
    slot_list_free(&senders->all);
    memory_free(senders->threads);
    memory_free(senders);
}

void senders_begin_scan(struct senders *senders) {
    senders->marked = true;
    senders->wiping = senders->outbox->stale;
    senders->outbox->stale = false;
}

void senders_begin_stripe(const struct senders *senders, slot_t first, slot_t last) {
    if (senders->wiping)
        memset(senders->outbox->sent + first, 0, last - first);
}

FOR_EACH_CPU static void collect(struct senders *senders, struct thread_senders *own,
                                 const struct votes *batch, uint32_t bit) {
    const struct votes votes = *batch;
    const int64_t *offsets = senders->offsets;
    if (senders->marked && votes.consecutive && votes.all & bit) {
        struct stripe run = {votes.slots[0], votes.slots[0] + (slot_t)votes.count};
        memset(senders->outbox->sent + run.first, 1, votes.count);
        BUFFER_PUSH(&own->runs, struct stripe, run);
        own->count.vertices += votes.count;
        own->count.arcs += offsets[run.last] - offsets[run.first];
        return;
    }
    slot_t *slots = slot_list_reserve(&own->listed, votes.count);
    size_t count = votes.all & bit ? votes.count : 0;
    memcpy(slots, votes.slots, count * sizeof *slots);
    for (size_t i = count; i < votes.count; i++) {
        slots[count] = votes.slots[i];
        count += (votes.cast[i] & bit) != 0;
    }
    int64_t arcs = 0;
    for (size_t i = 0; i < count; i++)
        arcs += offsets[slots[i] + 1] - offsets[slots[i]];
    if (senders->marked)
        outbox_set_marks(senders->outbox, slots, count, 1);
    own->listed.count += count;
    own->count.vertices += count;
    own->count.arcs += arcs;
}

void senders_collect(struct senders *senders, int thread, const struct votes *votes, uint32_t bit) {
    collect(senders, &senders->threads[thread], votes, bit);
}

struct sender_count senders_count(const struct senders *senders) {
    struct sender_count sum = {0};
    for (int thread = 0; thread < senders->thread_count; thread++) {
        sum.vertices += senders->threads[thread].count.vertices;
        sum.arcs += senders->threads[thread].count.arcs;
    }
    return sum;
}

void senders_add(struct senders *senders, slot_t slot) {
    slot_list_add_one(&senders->threads->listed, slot);
    senders->threads->count.vertices++;
    senders->threads->count.arcs += senders->offsets[slot + 1] - senders->offsets[slot];
}

void senders_mark(struct senders *senders) {
    if (senders->marked)
        return;
    if (senders->outbox->stale)
        memset(senders->outbox->sent, 0, senders->owned);
    senders->outbox->stale = false;
    senders->marked = true;
    for (int thread = 0; thread < senders->thread_count; thread++)
        outbox_set_marks(senders->outbox, senders->threads[thread].listed.slots,
                         senders->threads[thread].listed.count, 1);
}

static void add_runs(struct slot_list *list, const struct buffer *runs) {
    for (size_t i = 0; i < BUFFER_COUNT(runs, struct stripe); i++) {
        struct stripe run = BUFFER_ITEMS(runs, struct stripe)[i];
        slot_t *slots = slot_list_reserve(list, run.last - run.first);
        for (slot_t slot = run.first; slot < run.last; slot++)
            *slots++ = slot;
        list->count += run.last - run.first;
    }
}

struct slot_list senders_of_thread(struct senders *senders, int thread) {
    struct thread_senders *own = &senders->threads[thread];
    if (own->runs.size) {
        add_runs(&own->listed, &own->runs);
        own->runs.size = 0;
    }
    return own->listed;
}

struct slot_list *senders_list(struct senders *senders) {
    struct slot_list *all = &senders->all;
    if (senders->merged)
        return all;
    senders->merged = true;
    senders_mark(senders);
    if (!all->slots) {
        all->capacity = (size_t)senders->outbox->slots + 1;
        all->slots = memory_reserved(all->capacity, sizeof *all->slots);
    }
    for (struct thread_senders *own = senders->threads; own < senders->threads + senders->thread_count;
         own++) {
        slot_list_add(all, own->listed.slots, own->listed.count);
        add_runs(all, &own->runs);
    }
    return all;
}

bool senders_are_all(const struct senders *senders, bool with_mirrors) {
    if (with_mirrors && senders->outbox->slots > senders->owned)
        return senders->all.count == senders->outbox->slots;
    return senders_count(senders).vertices == senders->owned;
}

void senders_clear(struct senders *senders, bool kept) {
    struct outbox *outbox = senders->outbox;
    size_t count = senders_count(senders).vertices;
    if (senders->marked && count && (kept || count > senders->owned / LISTED_SHARE))
        outbox->stale = true;
    for (int thread = 0; count && thread < senders->thread_count; thread++) {
        struct thread_senders *own = &senders->threads[thread];
        if (senders->marked && !outbox->stale)
            outbox_set_marks(outbox, senders_of_thread(senders, thread).slots, own->count.vertices, 0);
        own->count = (struct sender_count){0};
        own->listed.count = own->runs.size = 0;
    }
    if (senders->merged && !kept)
        outbox_set_marks(outbox, senders->all.slots + count, senders->all.count - count, 0);
    if (senders->marked) {
        senders->marked = senders->wiping = senders->merged = false;
        senders->all.count = 0;
    }
}
