/* The kernels of one type of number. numbers.c includes this once for each, with these defined:
 * NUMBER, its type; NAMED(name), which makes a name its own; LEAST and GREATEST; GREATEST_FINITE; and
 * IS_REAL. `how` and `weighted` are constants wherever the functions below are inlined.
 *
 * Only the last bits of a sum of reals may depend on the order of the messages. So BSP_MIN and BSP_MAX pass
 * over a NaN, and take -0 to be less than 0. */

ALWAYS_INLINE NUMBER NAMED(identity)(bsp_combiner how) {
    return how == BSP_MIN ? GREATEST : how == BSP_MAX ? LEAST : 0;
}

/* `total` is no NaN. Of two zeros, this may give either. */
ALWAYS_INLINE NUMBER NAMED(merge)(NUMBER total, NUMBER value, bsp_combiner how) {
    if (how == BSP_MIN)
        return value < total ? value : total;
    if (how == BSP_MAX)
        return value > total ? value : total;
#if IS_REAL
    return total + value;
#else
    return how == BSP_OR ? total | value : (NUMBER)((uint64_t)total + (uint64_t)value);
#endif
}

/* Whether this is a least or a greatest whose sign `merge` may have got wrong. */
ALWAYS_INLINE bool NAMED(is_signed_zero)(NUMBER value, bsp_combiner how) {
    return IS_REAL && how != BSP_SUM && value == 0;
}

ALWAYS_INLINE NUMBER NAMED(merge_exactly)(NUMBER total, NUMBER value, bsp_combiner how) {
    if (UNLIKELY(NAMED(is_signed_zero)(value, how)) && total == 0)
        return (signbit((double)value) != 0) == (how == BSP_MIN) ? value : total;
    return NAMED(merge)(total, value, how);
}

ALWAYS_INLINE bool NAMED(differ)(NUMBER one, NUMBER other) {
    uint64_t bits[2] = {0};
    memcpy(&bits[0], &one, sizeof one);
    memcpy(&bits[1], &other, sizeof other);
    return bits[0] != bits[1];
}

ALWAYS_INLINE NUMBER NAMED(weigh)(NUMBER value, const double *weights, int64_t arc, bsp_combiner how,
                                  bool weighted) {
    if (!weighted)
        return value;
    NUMBER weight = (NUMBER)weights[arc];
    return how == BSP_SUM ? value * weight : value + weight;
}

/* Returns whether the inbox changed. */
ALWAYS_INLINE bool NAMED(deposit)(NUMBER *inbox, NUMBER value, bsp_combiner how) {
    NUMBER old = *inbox;
    return NAMED(differ)(*inbox = NAMED(merge_exactly)(old, value, how), old);
}

ALWAYS_INLINE bool NAMED(improves)(const struct mailbox *mailbox, bsp_combiner how) {
    return (how == BSP_MIN || how == BSP_MAX) && mailbox->improving;
}

ALWAYS_INLINE void NAMED(accept)(struct mailbox *mailbox, const slot_t *slots, const NUMBER *values,
                                 size_t count, struct waker *waker, bsp_combiner how) {
    NUMBER *inbox = (NUMBER *)mailbox->inbox;
    uint8_t *received = mailbox->received;
    if (!waker) {
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            NAMED(deposit)(&inbox[slots[i]], values[i], how);
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            received[slots[i]] = 1;
        return;
    }
    uint8_t *flags = waker->flags;
    slot_t *next = waker_begin(waker, count);
    bool improving = NAMED(improves)(mailbox, how);
    for (size_t i = 0; i < LESSER(count, MESSAGES_FETCHED_AHEAD); i++)
        __builtin_prefetch(&inbox[slots[i]]);
    for (size_t i = 0; i < count; i++) {
        slot_t slot = slots[i], later = slots[LESSER(i + MESSAGES_FETCHED_AHEAD, count - 1)];
        __builtin_prefetch(&inbox[later]);
        __builtin_prefetch(&flags[later]);
        __builtin_prefetch(&received[later]);
        if (is_closed(flags, slot) || (!NAMED(deposit)(&inbox[slot], values[i], how) && improving))
            continue;
        received[slot] = 1;
        next = wake(flags, slot, next);
    }
    waker_end(waker, next);
}

/* Without `zeros`, no value is a zero that could beat the other zero. */
ALWAYS_INLINE void NAMED(work_group)(const struct push_goal *goal, slot_t *targets, NUMBER *values,
                                     size_t count, bool zeros, bsp_combiner how) {
    const NUMBER *inbox = (const NUMBER *)goal->mailbox->inbox;
    const uint8_t *flags = goal->waker->flags;
    bool by_value = NAMED(improves)(goal->mailbox, how) && !zeros;
    size_t kept = 0;
    if (goal->home)
        count = part_with_others(goal, targets, values, count, sizeof *values);
    /* More misses overlap in a loop of their own, where no store's place waits for them. */
    bool beats[GROUP_ROOM];
    for (size_t i = 0; by_value && i < count; i++)
        beats[i] = how == BSP_MIN ? values[i] < inbox[targets[i]] : values[i] > inbox[targets[i]];
    for (size_t i = 0; i < count; i++) {
        slot_t target = targets[i];
        size_t matters = by_value ? beats[i] : !is_closed(flags, target);
        targets[kept] = target;
        values[kept] = values[i];
        kept += matters;
    }
    if (goal->handover)
        hand_over(goal, targets, values, kept);
    else
        NAMED(accept)(goal->mailbox, targets, values, kept, goal->waker, how);
}

/* Where the graph has no weights, each is 1. */
ALWAYS_INLINE NUMBER NAMED(value_sent)(const struct mailbox *mailbox, const NUMBER *outbox, slot_t sender,
                                       bool weighted) {
    return IS_REAL && !weighted && mailbox->weight == BSP_ADD_WEIGHT ? outbox[sender] + 1 : outbox[sender];
}

ALWAYS_INLINE void NAMED(push)(const struct push_goal *goal, const struct arcs *arcs,
                               const struct span *spans, size_t count, bsp_combiner how, bool weighted) {
    const slot_t *targets = arcs->targets;
    const double *weights = arcs->weights;
    const NUMBER *outbox = (const NUMBER *)goal->mailbox->outbox.values,
                 *inbox = (const NUMBER *)goal->mailbox->inbox;
    slot_t group[GROUP_ROOM];
    NUMBER values[GROUP_ROOM];
    size_t grouped = 0;
    bool zeros = IS_REAL && how == BSP_MAX && weighted; /* a sum may come to 0, but to -0 only from -0 */
    bool compares = NAMED(improves)(goal->mailbox, how);
    for (size_t i = 0; i < LESSER(count, MESSAGES_FETCHED_AHEAD); i++)
        __builtin_prefetch(&outbox[spans[i].sender]);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&outbox[spans[LESSER(i + MESSAGES_FETCHED_AHEAD, count - 1)].sender]);
        fetch_spans_ahead(arcs, spans, i, count, weighted);
        NUMBER value = NAMED(value_sent)(goal->mailbox, outbox, spans[i].sender, weighted);
        zeros |= NAMED(is_signed_zero)(value, how);
        int64_t arc = spans[i].begin, end = spans[i].end;
        for (; !weighted && goal->only && arc < end; arc += ARC_GROUP) {
            size_t own = copy_own_targets(goal, targets, arc, LESSER(arc + ARC_GROUP, end), group + grouped);
            for (size_t at = 0; at < own; at += 8)
                for (size_t k = 0; k < 8; k++)
                    values[grouped + at + k] = value;
            if ((grouped += own) >= ARC_GROUP) {
                NAMED(work_group)(goal, group, values, grouped, zeros, how);
                grouped = 0;
            }
        }
        for (; arc < end; arc += COPIED_AT_ONCE) {
            NUMBER weighed[COPIED_AT_ONCE];
            for (int k = 0; k < COPIED_AT_ONCE; k++)
                weighed[k] = NAMED(weigh)(value, weights, arc + k, how, weighted);
            memcpy(group + grouped, targets + arc, COPIED_AT_ONCE * sizeof *targets);
            memcpy(values + grouped, weighed, sizeof weighed);
            for (int k = 0; compares && k < COPIED_AT_ONCE; k++)
                __builtin_prefetch(&inbox[targets[arc + k]]);
            grouped += (size_t)LESSER(end - arc, COPIED_AT_ONCE);
            if (UNLIKELY(grouped >= ARC_GROUP)) {
                NAMED(work_group)(goal, group, values, grouped, zeros, how);
                grouped = 0;
            }
        }
    }
    NAMED(work_group)(goal, group, values, grouped, zeros, how);
}

ALWAYS_INLINE void NAMED(scatter)(const struct mailbox *from, struct mailbox *to, const struct arcs *arcs,
                                  const struct span *spans, size_t count, bsp_combiner how, bool weighted) {
    const slot_t *targets = arcs->targets;
    const double *weights = arcs->weights;
    const NUMBER *outbox = (const NUMBER *)from->outbox.values;
    NUMBER *inbox = (NUMBER *)to->inbox;
    uint8_t *received = to->received;
    bool improving = NAMED(improves)(to, how);
    for (size_t i = 0; i < count; i++) {
        fetch_spans_ahead(arcs, spans, i, count, weighted);
        NUMBER value = NAMED(value_sent)(from, outbox, spans[i].sender, weighted);
        int64_t arc = spans[i].begin, end = spans[i].end;
        for (; improving && arc < end; arc++) {
            slot_t target = targets[arc];
            received[target] |=
                NAMED(deposit)(&inbox[target], NAMED(weigh)(value, weights, arc, how, weighted), how);
        }
        for (; arc < end; arc++) {
            slot_t target = targets[arc];
            NAMED(deposit)(&inbox[target], NAMED(weigh)(value, weights, arc, how, weighted), how);
            received[target] = 1;
        }
    }
}

/* Four running values, so that no load waits for the sum of the one before. */
ALWAYS_INLINE bool NAMED(fold)(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin,
                               int64_t end, NUMBER *value, bsp_combiner how, bool weighted) {
    const NUMBER *outbox = (const NUMBER *)mailbox->outbox.values, none = NAMED(identity)(how);
    const slot_t *targets = arcs->targets;
    NUMBER total = none;
    int64_t arc = begin;
    if (end - arc >= 8) {
        NUMBER lanes[4] = {none, none, none, none};
        for (; arc + 4 <= end; arc += 4) {
            fetch_arcs_ahead(arcs, arc, weighted);
            for (int lane = 0; lane < 4; lane++)
                lanes[lane] = NAMED(merge)(
                    lanes[lane],
                    NAMED(weigh)(outbox[targets[arc + lane]], arcs->weights, arc + lane, how, weighted), how);
        }
        total =
            NAMED(merge)(NAMED(merge)(lanes[0], lanes[1], how), NAMED(merge)(lanes[2], lanes[3], how), how);
    }
    for (; arc < end; arc++)
        total =
            NAMED(merge)(total, NAMED(weigh)(outbox[targets[arc]], arcs->weights, arc, how, weighted), how);
    if (UNLIKELY(NAMED(is_signed_zero)(total, how)))
        for (arc = begin; arc < end; arc++)
            total = NAMED(merge_exactly)(
                total, NAMED(weigh)(outbox[targets[arc]], arcs->weights, arc, how, weighted), how);
    *value = IS_REAL && how != BSP_SUM && !weighted && mailbox->weight == BSP_ADD_WEIGHT ? total + 1 : total;
    return total != none ||
           (!mailbox->identity_means_none && any_sent(mailbox->outbox.sent, targets, begin, end));
}

/* The rows from `row` on that have `length` arcs each, into fresh inboxes. Returns the row after them. */
ALWAYS_INLINE size_t NAMED(pull_alike)(const struct mailbox *mailbox, const struct arcs *arcs, size_t row,
                                       size_t last, int64_t length, bsp_combiner how, bool weighted) {
    int64_t begin = arcs->offsets[row];
    do {
        arcs_fetch_later_rows(arcs, (slot_t)row);
        __builtin_prefetch((const NUMBER *)mailbox->outbox.values + row + (size_t)2 * BATCH);
        mailbox->received[row] =
            NAMED(fold)(mailbox, arcs, begin, begin + length, (NUMBER *)mailbox->inbox + row, how, weighted);
        begin += length;
    } while (++row < last && arcs->offsets[row + 1] == begin + length);
    return row;
}

/* Short rows cost their branches, unless the loop knows their length. Neighbouring rows mostly share it. */
ALWAYS_INLINE void NAMED(pull_all)(const struct mailbox *mailbox, const struct arcs *arcs, size_t row,
                                   size_t last, bsp_combiner how, bool weighted) {
    while (row < last) {
        int64_t length = arcs->offsets[row + 1] - arcs->offsets[row];
        row = length == 1   ? NAMED(pull_alike)(mailbox, arcs, row, last, 1, how, weighted)
              : length == 2 ? NAMED(pull_alike)(mailbox, arcs, row, last, 2, how, weighted)
              : length == 3 ? NAMED(pull_alike)(mailbox, arcs, row, last, 3, how, weighted)
              : length == 4 ? NAMED(pull_alike)(mailbox, arcs, row, last, 4, how, weighted)
                            : NAMED(pull_alike)(mailbox, arcs, row, last, length, how, weighted);
    }
}

/* A fresh pull is of whole rows. */
ALWAYS_INLINE void NAMED(pull)(const struct mailbox *shared_mailbox, const struct row_parts *parts,
                               slot_t first, slot_t last, const uint8_t *flags, bsp_combiner how,
                               bool weighted) {
    const struct mailbox mailbox = *shared_mailbox;
    const struct arcs arcs = *parts->arcs;
    if (mailbox.fresh && all_open(flags, first, last)) {
        NAMED(pull_all)(&mailbox, &arcs, first, last, how, weighted);
        return;
    }
    const int64_t *begins = parts->begins, *ends = parts->ends;
    slot_t rows[BATCH];
    for (size_t i = 0, open = bytes_find(flags, first, last, VERTEX_CLOSED, false, rows); i < open; i++) {
        NUMBER value, *inbox = (NUMBER *)mailbox.inbox + rows[i];
        bool any = NAMED(fold)(&mailbox, &arcs, begins[rows[i]], ends[rows[i]], &value, how, weighted);
        if (mailbox.fresh)
            *inbox = value;
        else
            any &= NAMED(deposit)(inbox, value, how) || !NAMED(improves)(&mailbox, how);
        mailbox.received[rows[i]] |= any;
    }
}

/* Whether any fold that takes this value in must differ from the identity. `most_summed` is a value that can
 * be added up along all the arcs without wrapping round to 0. */
ALWAYS_INLINE bool NAMED(excludes_identity)(NUMBER value, NUMBER most_summed, bsp_combiner how,
                                            bool weighted) {
    if (how == BSP_MIN)
        return value < (weighted ? GREATEST_FINITE / 2 : GREATEST);
    if (how == BSP_MAX)
        return value > (weighted ? -(GREATEST_FINITE / 2) : LEAST);
    return how == BSP_OR ? value != 0 : !weighted & (value > 0) & (IS_REAL || value <= most_summed);
}

ALWAYS_INLINE bool NAMED(fill_unsent)(struct mailbox *mailbox, slot_t first, slot_t last, int64_t arcs,
                                      bsp_combiner how, bool weighted) {
    NUMBER *restrict outbox = (NUMBER *)mailbox->outbox.values, none = NAMED(identity)(how);
    uint64_t share = (UINT64_MAX >> (64 - 8 * sizeof(NUMBER))) / (uint64_t)GREATER(arcs, 2);
    NUMBER most_summed = (NUMBER)share;
    const uint8_t *restrict sent = mailbox->outbox.sent;
    size_t doubtful = 0;
    for (size_t slot = first; slot < last; slot++) {
        NUMBER value = outbox[slot];
        doubtful += sent[slot] & !NAMED(excludes_identity)(value, most_summed, how, weighted);
        outbox[slot] = sent[slot] ? value : none;
    }
    return !doubtful;
}

/* Outside an inbox, the first message stands in for the identity. */
ALWAYS_INLINE void NAMED(combine)(NUMBER *into, NUMBER value, bsp_combiner how) {
    if (IS_REAL && how != BSP_SUM && isnan((double)*into))
        *into = NAMED(identity)(how);
    *into = NAMED(merge_exactly)(*into, value, how);
}

#define INSTANTIATE(name, how, weighted)                                                                     \
    FOR_EACH_CPU static void NAMED(name##_push)(const struct push_goal *goal, const struct arcs *arcs,       \
                                                const struct span *spans, size_t count) {                    \
        NAMED(push)(goal, arcs, spans, count, how, weighted);                                                \
    }                                                                                                        \
    static void NAMED(name##_scatter)(const struct mailbox *from, struct mailbox *to,                        \
                                      const struct arcs *arcs, const struct span *spans, size_t count) {     \
        NAMED(scatter)(from, to, arcs, spans, count, how, weighted);                                         \
    }                                                                                                        \
    static void NAMED(name##_pull)(const struct mailbox *mailbox, const struct row_parts *parts,             \
                                   slot_t first, slot_t last, const uint8_t *flags) {                        \
        NAMED(pull)(mailbox, parts, first, last, flags, how, weighted);                                      \
    }                                                                                                        \
    static bool NAMED(name##_fold)(const struct mailbox *mailbox, const struct arcs *arcs, int64_t begin,    \
                                   int64_t end, void *value) {                                               \
        return NAMED(fold)(mailbox, arcs, begin, end, value, how, weighted);                                 \
    }                                                                                                        \
    static void NAMED(name##_accept)(struct mailbox * mailbox, const slot_t *slots, const void *messages,    \
                                     size_t count, struct waker *waker) {                                    \
        NAMED(accept)(mailbox, slots, messages, count, waker, how);                                          \
    }                                                                                                        \
    FOR_EACH_CPU static bool NAMED(name##_fill_unsent)(struct mailbox * mailbox, slot_t first, slot_t last,  \
                                                       int64_t arcs) {                                       \
        return NAMED(fill_unsent)(mailbox, first, last, arcs, how, weighted);                                \
    }                                                                                                        \
    static void NAMED(name##_combine)(void *into, const void *message) {                                     \
        NAMED(combine)(into, *(const NUMBER *)message, how);                                                 \
    }                                                                                                        \
    static const struct kernels NAMED(name) = {                                                              \
        NAMED(name##_push),   NAMED(name##_scatter),     NAMED(name##_pull),    NAMED(name##_fold),          \
        NAMED(name##_accept), NAMED(name##_fill_unsent), NAMED(name##_combine), &NAMED(identities)[how]};

static const NUMBER NAMED(identities)[BSP_OR + 1] = {[BSP_MIN] = GREATEST, [BSP_MAX] = LEAST};

INSTANTIATE(sum, BSP_SUM, false)
INSTANTIATE(min, BSP_MIN, false)
INSTANTIATE(max, BSP_MAX, false)
#if IS_REAL
INSTANTIATE(weighted_sum, BSP_SUM, true)
INSTANTIATE(weighted_min, BSP_MIN, true)
INSTANTIATE(weighted_max, BSP_MAX, true)
#else
INSTANTIATE(bits, BSP_OR, false)
#endif

static const struct kernels *const NAMED(table)[2][BSP_OR + 1] = {
    [false][BSP_SUM] = &NAMED(sum),         [false][BSP_MIN] = &NAMED(min),
    [false][BSP_MAX] = &NAMED(max),
#if IS_REAL
    [true][BSP_SUM] = &NAMED(weighted_sum), [true][BSP_MIN] = &NAMED(weighted_min),
    [true][BSP_MAX] = &NAMED(weighted_max),
#else
    [false][BSP_OR] = &NAMED(bits),
#endif
};

#undef INSTANTIATE
#undef NUMBER
#undef NAMED
#undef LEAST
#undef GREATEST
#undef GREATEST_FINITE
#undef IS_REAL
