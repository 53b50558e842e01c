/* A sample sort: rows move to the rank whose run they fall in, and each rank orders its own. */
#include "output/table.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "ranks/transfer.h"

enum { SAMPLES_PER_RANK = 256, MOST_SLOTS_PER_ROW = 4 };

/* Ids are distinct. Where they are also close together, each row can go straight to its slot. */
static bool order_by_slots(struct table *table) {
    uint64_t least = UINT64_MAX, greatest = 0;
#pragma omp parallel for schedule(static) reduction(min : least) reduction(max : greatest)
    for (size_t i = 0; i < table->count; i++) {
        least = LESSER(least, *table_row(table, i));
        greatest = GREATER(greatest, *table_row(table, i));
    }
    if ((greatest - least) / MOST_SLOTS_PER_ROW >= table->count)
        return false;
    size_t slot_count = greatest - least + 1, *slots = NEW_ZEROED(size_t, slot_count);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < table->count; i++)
        slots[*table_row(table, i) - least] = i + 1;
    for (size_t slot = 0, filled = 0; slot < slot_count; slot++) {
        size_t held = slots[slot];
        slots[filled] = held - 1;
        filled += held != 0;
    }
    table->order = slots;
    return true;
}

/* Sorts rows, given by their places in `value`, that are equal before `word`. */
// NOLINTNEXTLINE(misc-no-recursion): no deeper than a row is wide
static void sort_from_word(const struct table *table, struct keyed *items, size_t count, struct keyed *spare,
                           size_t word) {
    for (bool all_equal = true; all_equal; word += all_equal) {
        for (size_t i = 0; i < count; i++) {
            items[i].key = table_row(table, items[i].value)[word];
            all_equal &= items[i].key == items->key;
        }
        all_equal &= word + 1 < table->width;
    }
    sort_keyed(items, count, spare);
    for (size_t start = 0, end = 0; word + 1 < table->width && start < count; start = end) {
        while (end < count && items[end].key == items[start].key)
            end++;
        if (end - start > 1)
            sort_from_word(table, items + start, end - start, spare, word + 1);
    }
}

static void order_by_words(struct table *table) {
    struct keyed *items = NEW(struct keyed, table->count), *spare = NEW(struct keyed, table->count);
    for (size_t i = 0; i < table->count; i++)
        items[i].value = i;
    sort_from_word(table, items, table->count, spare, 0);
    memory_free(spare);
    table->order = NEW(size_t, table->count);
    for (size_t i = 0; i < table->count; i++)
        table->order[i] = items[i].value;
    memory_free(items);
}

/* Collective: the same sorted sample on every rank, to which each gives by its share of the rows. */
static struct table sample_of(const struct table *table, const struct ranks *ranks) {
    size_t total = (size_t)ranks_reduce(ranks, REDUCE_SUM, (int64_t)table->count);
    size_t stride = total / (SAMPLES_PER_RANK * (size_t)ranks->size) + 1;
    size_t row_bytes = table->width * sizeof *table->words;
    struct buffer mine = {0}, all = {0};
    for (size_t start = 0; start < table->count; start += stride) {
        size_t place = start + hash_mix(start) % LESSER(stride, table->count - start);
        buffer_append(&mine, table_row(table, place), row_bytes);
    }
    ranks_gather_buffer(ranks, mine.data, mine.size, &all);
    buffer_free(&mine);
    struct table sample = {.width = table->width, .count = all.size / row_bytes};
    sample.words = BUFFER_ITEMS(&all, uint64_t);
    order_by_words(&sample);
    return sample;
}

static bool row_precedes(const uint64_t *row, const uint64_t *other, size_t width) {
    size_t word = 0;
    while (word + 1 < width && row[word] == other[word])
        word++;
    return row[word] < other[word];
}

/* The last rank whose first row is not above this one. */
static int rank_of_row(const uint64_t *row, const uint64_t *const *firsts, int rank_count, size_t width) {
    int rank = 0;
    for (int left = rank_count; left > 1; left -= left / 2)
        rank += row_precedes(row, firsts[rank + left / 2], width) ? 0 : left / 2;
    return rank;
}

static void deal_rows(const struct table *table, const struct table *sample, struct transfer *transfer) {
    size_t size = (size_t)transfer->ranks->size;
    const uint64_t **firsts = NEW(const uint64_t *, size);
    for (size_t rank = 0; rank < size; rank++)
        firsts[rank] = table_row(sample, sample->order[share_start(sample->count, rank, size)]);
    for (size_t i = 0; i < table->count; i++) {
        const uint64_t *row = table_row(table, i);
        struct buffer *out = &transfer->out[rank_of_row(row, firsts, (int)size, table->width)];
        buffer_append(out, row, table->width * sizeof *row);
    }
    memory_free(firsts);
}

/* Collective. */
static void move_rows(struct table *table, const struct ranks *ranks) {
    struct table sample = sample_of(table, ranks);
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    if (sample.count)
        deal_rows(table, &sample, &transfer);
    table_free(&sample);
    memory_free(table->words);
    transfer_run(&transfer);
    size_t bytes = 0;
    for (int rank = 0; rank < ranks->size; rank++) {
        bytes += transfer.in[rank].size;
        buffer_free(&transfer.out[rank]);
    }
    struct buffer rows = {0};
    buffer_reserve(&rows, bytes);
    for (int rank = 0; rank < ranks->size; rank++)
        buffer_append(&rows, transfer.in[rank].data, transfer.in[rank].size);
    transfer_free(&transfer);
    table->words = BUFFER_ITEMS(&rows, uint64_t);
    table->count = bytes / (table->width * sizeof *table->words);
}

/* Collective. The rows that are left move to the front. */
static void cut_to_limit(struct table *table, const struct ranks *ranks) {
    int64_t room = table->limit - ranks_sum_before(ranks, (int64_t)table->count);
    table->count = room < 0 ? 0 : LESSER((size_t)room, table->count);
    uint64_t *words = memory_new(table->count, table->width * sizeof *words);
    for (size_t i = 0; i < table->count; i++) {
        memcpy(words + i * table->width, table_row(table, table->order[i]), table->width * sizeof *words);
        table->order[i] = i;
    }
    memory_free(table->words);
    table->words = words;
}

void table_sort(struct table *table, const struct ranks *ranks) {
    if (ranks->size > 1)
        move_rows(table, ranks);
    if (!table->by_id || !table->count || !order_by_slots(table))
        order_by_words(table);
    if (table->limit)
        cut_to_limit(table, ranks);
}
