#include "engine/delivery/senders.h"

#include "base/bytes.h"

/* Beyond this share of the vertices, it costs less to wipe all the marks than to find each. */
enum { LISTED_SHARE = 16 };

struct thread_senders {
    struct sender_count count;
    struct slot_list listed; /* all of them, unless there are many and they are marked */
    struct thread_gap gap;
};

struct senders {
    struct outbox *outbox;
    const int64_t *offsets, *splits;
    slot_t owned;
    struct team *team;
    int thread_count;
    struct thread_senders *threads;
    bool marked, wiping;
    struct thread_gap gap;
    struct slot_list all;
    bool merged;
};

struct senders *senders_new(struct outbox *outbox, const struct arcs *arcs, slot_t owned, struct team *team) {
    int threads = team_size(team);
    struct senders *senders = NEW(struct senders, 1);
    *senders = (struct senders){outbox,
                                arcs->offsets,
                                arcs->splits,
                                owned,
                                team,
                                threads,
                                .threads = NEW_ZEROED(struct thread_senders, (size_t)threads)};
    return senders;
}

void senders_free(struct senders *senders) {
    for (int thread = 0; thread < senders->thread_count; thread++) {
        slot_list_free(&senders->threads[thread].listed);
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

/* For one thread's count. */
static bool is_thin(const struct senders *senders, size_t count) {
    return count * (size_t)senders->thread_count * LISTED_SHARE <= senders->owned;
}

FOR_EACH_CPU static void collect(struct senders *senders, struct thread_senders *own,
                                 const struct votes *batch, uint32_t bit) {
    const struct votes votes = *batch;
    const int64_t *offsets = senders->offsets;
    if (senders->marked && votes.consecutive && !is_thin(senders, own->count.vertices + votes.count)) {
        uint8_t *restrict sent = senders->outbox->sent + votes.slots[0];
        uint32_t count = 0;
        int64_t arcs = 0;
        offsets += votes.slots[0];
        for (size_t i = 0; i < votes.count; i++)
            count += sent[i] = (votes.cast[i] & bit) != 0;
        for (size_t i = 0; count < votes.count && i < votes.count; i++)
            arcs += (offsets[i + 1] - offsets[i]) & -(int64_t)sent[i];
        own->count.vertices += count;
        own->count.arcs += count < votes.count ? arcs : offsets[count] - offsets[0];
        return;
    }
    slot_t some[BATCH + 1];
    const slot_t *slots = votes.all & bit ? votes.slots : some;
    size_t count = votes.all & bit ? votes.count : 0;
    for (size_t i = count; i < votes.count; i++) {
        some[count] = votes.slots[i];
        count += (votes.cast[i] & bit) != 0;
    }
    int64_t arcs = 0;
    for (size_t i = 0; i < count; i++)
        arcs += offsets[slots[i] + 1] - offsets[slots[i]];
    for (size_t i = 0; senders->splits && i < count; i++)
        __builtin_prefetch(&senders->splits[slots[i]]); /* for the push */
    own->count.vertices += count;
    own->count.arcs += arcs;
    if (senders->marked)
        outbox_set_marks(senders->outbox, slots, count, 1);
    if (!senders->marked || is_thin(senders, own->count.vertices))
        slot_list_add(&own->listed, slots, count);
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

struct sender_count senders_count_of_thread(const struct senders *senders, int thread) {
    return senders->threads[thread].count;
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

static bool are_listed(const struct senders *senders) {
    size_t listed = 0;
    for (int thread = 0; thread < senders->thread_count; thread++)
        listed += senders->threads[thread].listed.count;
    return listed == senders_count(senders).vertices;
}

static void list_stripe(void *context, int thread, slot_t first, slot_t last) {
    const struct senders *senders = context;
    struct slot_list *list = &senders->threads[thread].listed;
    slot_t *slots = slot_list_reserve(list, last - first);
    list->count += bytes_find(senders->outbox->sent, first, last, 1, true, slots);
}

void senders_deal(struct senders *senders) {
    if (are_listed(senders))
        return;
    for (int thread = 0; thread < senders->thread_count; thread++)
        senders->threads[thread].listed.count = 0;
    team_run_stripes(senders->team, list_stripe, senders);
}

struct slot_list senders_of_thread(const struct senders *senders, int thread) {
    return senders->threads[thread].listed;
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
    if (!are_listed(senders))
        all->count = bytes_find(senders->outbox->sent, 0, senders->owned, 1, true, all->slots);
    else
        for (int thread = 0; thread < senders->thread_count; thread++)
            slot_list_add(all, senders->threads[thread].listed.slots, senders->threads[thread].listed.count);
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
    if (senders->marked && count && (kept || count > senders->owned / LISTED_SHARE || !are_listed(senders)))
        outbox->stale = true;
    for (int thread = 0; count && thread < senders->thread_count; thread++) {
        struct thread_senders *own = &senders->threads[thread];
        if (senders->marked && !outbox->stale)
            outbox_set_marks(outbox, own->listed.slots, own->listed.count, 0);
        own->count = (struct sender_count){0};
        own->listed.count = 0;
    }
    if (senders->merged && !kept)
        outbox_set_marks(outbox, senders->all.slots + count, senders->all.count - count, 0);
    if (senders->marked) {
        senders->marked = senders->wiping = senders->merged = false;
        senders->all.count = 0;
    }
}
