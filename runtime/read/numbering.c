/* A sample sort: each name goes to the rank whose run of the order it falls in, which answers with its id.
 * On the way, names are end to end, each with a NUL. */
#include "read/numbering.h"

#include "base/memory.h"
#include "base/sort.h"
#include "ranks/transfer.h"

#include <stdlib.h>

enum { SAMPLES_PER_RANK = 128, MOST_COMPARED = 24 };

static void list_names(struct buffer *list, const struct buffer *texts) {
    for (size_t at = 0; at < texts->size; at += strlen(texts->data + at) + 1)
        BUFFER_PUSH(list, char *, texts->data + at);
}

static uint64_t eight_bytes(const char *text) {
    uint64_t key = 0;
    for (int i = 0; i < 8; i++, text += *text != 0)
        key = key << 8 | (unsigned char)*text;
    return key;
}

static int compare_names(const void *one, const void *other, void *names) {
    char *const *all = names;
    return strcmp(all[((const struct keyed *)one)->value], all[((const struct keyed *)other)->value]);
}

/* By radix on eight bytes at a time, for names that agree before `depth`. */
// NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_COMPARED allows
static void sort_from(char **names, struct keyed *order, struct keyed *spare, size_t count, size_t depth) {
    if (depth > 8 * (size_t)MOST_COMPARED) {
        qsort_r(order, count, sizeof *order, compare_names, names);
        return;
    }
    for (size_t i = 0; i < count; i++)
        order[i].key = eight_bytes(names[order[i].value] + depth);
    sort_keyed(order, count, spare);
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && order[end].key == order[start].key)
            end++;
        if (end - start > 1 && order[start].key & UINT8_MAX)
            sort_from(names, order + start, spare, end - start, depth + 8);
    }
}

/* The names' places in the list, in byte order. */
static struct keyed *order_of(struct buffer *list) {
    size_t count = BUFFER_COUNT(list, char *);
    struct keyed *order = NEW(struct keyed, count), *spare = NEW(struct keyed, count);
    for (size_t i = 0; i < count; i++)
        order[i].value = i;
    sort_from(BUFFER_ITEMS(list, char *), order, spare, count, 0);
    memory_free(spare);
    return order;
}

static void append_name(struct buffer *to, const struct name_table *table, size_t number) {
    size_t length;
    const char *name = name_table_name(table, number, &length);
    buffer_append(to, name, length);
    BUFFER_PUSH(to, char, 0);
}

/* Collective: the first name of each rank's run, pointing into `texts`. */
static const char **choose_firsts(const struct name_table *const *tables, int count,
                                  const struct ranks *ranks, struct buffer *texts) {
    int64_t own = 0;
    for (int i = 0; i < count; i++)
        own += (int64_t)name_table_count(tables[i]);
    size_t size = (size_t)ranks->size,
           stride = (size_t)ranks_reduce(ranks, REDUCE_SUM, own) / (SAMPLES_PER_RANK * size) + 1;
    struct buffer mine = {0}, list = {0};
    for (int i = 0; i < count; i++)
        for (size_t number = 0; number < name_table_count(tables[i]); number += stride)
            append_name(&mine, tables[i], number);
    ranks_gather_buffer(ranks, mine.data, mine.size, texts);
    list_names(&list, texts);
    struct keyed *order = order_of(&list);
    const char **firsts = NEW(const char *, size);
    for (size_t rank = 0; rank < size; rank++)
        firsts[rank] =
            list.size ? BUFFER_ITEMS(
                            &list, char *)[order[share_start(BUFFER_COUNT(&list, char *), rank, size)].value]
                      : "";
    memory_free(order);
    buffer_free(&mine);
    buffer_free(&list);
    return firsts;
}

/* Returns the rank that each of a thread's names went to. */
static int *post_names(const struct name_table *table, const char *const *firsts, struct transfer *transfer) {
    int *holders = NEW(int, name_table_count(table));
    struct buffer name = {0};
    for (size_t number = 0; number < name_table_count(table); number++, name.size = 0) {
        append_name(&name, table, number);
        int rank = 0;
        for (int left = transfer->ranks->size; left > 1; left -= left / 2)
            rank += strcmp(name.data, firsts[rank + left / 2]) < 0 ? 0 : left / 2;
        buffer_append(&transfer->out[holders[number] = rank], name.data, name.size);
    }
    buffer_free(&name);
    return holders;
}

/* Collective. Keeps the distinct names that came, and posts each one's id back. */
static struct names *hold_names(struct transfer *transfer) {
    const struct ranks *ranks = transfer->ranks;
    struct buffer list = {0}, bytes = {0}, offsets = {0};
    size_t *ends = NEW(size_t, (size_t)ranks->size);
    for (int rank = 0; rank < ranks->size; rank++) {
        list_names(&list, &transfer->in[rank]);
        ends[rank] = BUFFER_COUNT(&list, char *);
    }
    char *const *names = BUFFER_ITEMS(&list, char *);
    size_t count = BUFFER_COUNT(&list, char *);
    struct keyed *order = order_of(&list);
    int64_t *places = NEW(int64_t, count), distinct = 0;
    for (size_t i = 0; i < count; i++) {
        const char *text = names[order[i].value];
        if (!i || strcmp(text, names[order[i - 1].value]) != 0) {
            BUFFER_PUSH(&offsets, size_t, bytes.size);
            buffer_append(&bytes, text, strlen(text));
            distinct++;
        }
        places[order[i].value] = distinct - 1;
    }
    BUFFER_PUSH(&offsets, size_t, bytes.size);
    struct names *held =
        names_hold((struct texts){(size_t)distinct, BUFFER_ITEMS(&offsets, size_t), bytes.data}, ranks);
    for (size_t i = 0, rank = 0; i < count; i++) {
        while (i >= ends[rank])
            rank++;
        BUFFER_PUSH(&transfer->out[rank], int64_t, held->starts[ranks->rank] + places[i]);
    }
    memory_free(places);
    memory_free(order);
    memory_free(ends);
    buffer_free(&list);
    return held;
}

struct names *names_number(const struct name_table *const *tables, int count, const struct ranks *ranks,
                           int64_t **ids) {
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    struct buffer sample = {0};
    const char **firsts = choose_firsts(tables, count, ranks, &sample);
    int **holders = NEW(int *, (size_t)count);
    for (int i = 0; i < count; i++)
        holders[i] = post_names(tables[i], firsts, &transfer);
    memory_free(firsts);
    buffer_free(&sample);
    transfer_run(&transfer);
    struct names *names = hold_names(&transfer);
    transfer_run(&transfer);
    size_t *taken = NEW_ZEROED(size_t, (size_t)ranks->size);
    for (int i = 0; i < count; i++) {
        ids[i] = NEW(int64_t, name_table_count(tables[i]));
        for (size_t number = 0; number < name_table_count(tables[i]); number++)
            ids[i][number] =
                BUFFER_ITEMS(&transfer.in[holders[i][number]], int64_t)[taken[holders[i][number]]++];
        memory_free(holders[i]);
    }
    memory_free(taken);
    memory_free(holders);
    transfer_free(&transfer);
    return names;
}
