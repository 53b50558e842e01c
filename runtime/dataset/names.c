#include "dataset/names.h"

#include "base/memory.h"
#include "base/sort.h"
#include "ranks/transfer.h"

#include <inttypes.h>

struct names *names_hold(struct texts held, const struct ranks *ranks) {
    struct names *names = NEW(struct names, 1);
    *names = (struct names){NEW_ZEROED(int64_t, (size_t)ranks->size + 1), held};
    ranks_gather(ranks, &(int64_t){(int64_t)held.count}, sizeof(int64_t), names->starts + 1);
    for (int rank = 0; rank < ranks->size; rank++)
        names->starts[rank + 1] += names->starts[rank];
    return names;
}

static int holder_of(const struct names *names, const struct ranks *ranks, int64_t id) {
    if (!names || id < 0 || id >= names->starts[ranks->size])
        return ranks->rank;
    return (int)search_i64(names->starts, (size_t)ranks->size + 1, id + 1) - 1;
}

/* Appends a name and a NUL. */
static void answer(const struct names *names, int rank, int64_t id, struct buffer *out) {
    if (names && id >= names->starts[rank] && id < names->starts[rank + 1]) {
        const size_t *offsets = names->held.offsets + (id - names->starts[rank]);
        buffer_append(out, names->held.bytes + offsets[0], offsets[1] - offsets[0]);
    } else {
        buffer_print(out, "%" PRId64, id);
    }
    BUFFER_PUSH(out, char, 0);
}

void names_of(const struct names *names, const struct ranks *ranks, const int64_t *ids, size_t count,
              struct texts *found) {
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    for (size_t i = 0; i < count; i++)
        BUFFER_PUSH(&transfer.out[holder_of(names, ranks, ids[i])], int64_t, ids[i]);
    transfer_run(&transfer);
    for (int rank = 0; rank < ranks->size; rank++)
        for (size_t i = 0; i < BUFFER_COUNT(&transfer.in[rank], int64_t); i++)
            answer(names, ranks->rank, BUFFER_ITEMS(&transfer.in[rank], int64_t)[i], &transfer.out[rank]);
    transfer_run(&transfer);
    struct buffer bytes = {0};
    size_t *offsets = NEW_ZEROED(size_t, count + 1), *taken = NEW_ZEROED(size_t, (size_t)ranks->size);
    for (size_t i = 0; i < count; i++) {
        int holder = holder_of(names, ranks, ids[i]);
        const char *name = transfer.in[holder].data + taken[holder];
        size_t length = strlen(name);
        buffer_append(&bytes, name, length);
        offsets[i + 1] = bytes.size;
        taken[holder] += length + 1;
    }
    *found = (struct texts){count, offsets, bytes.data};
    memory_free(taken);
    transfer_free(&transfer);
}

int64_t names_find(const struct names *names, const struct ranks *ranks, const char *name) {
    const struct texts *held = &names->held;
    size_t length = strlen(name);
    int64_t id = -1;
    for (size_t low = 0, high = held->count; low < high && id < 0;) {
        size_t middle = low + (high - low) / 2, own = held->offsets[middle + 1] - held->offsets[middle];
        int order = memcmp(held->bytes + held->offsets[middle], name, LESSER(own, length));
        if (!order && own == length)
            id = names->starts[ranks->rank] + (int64_t)middle;
        else if (order < 0 || (!order && own < length))
            low = middle + 1;
        else
            high = middle;
    }
    return ranks_reduce(ranks, REDUCE_MAX, id);
}

void texts_free(struct texts *texts) {
    memory_free(texts->offsets);
    memory_free(texts->bytes);
    *texts = (struct texts){0};
}

void names_free(struct names *names) {
    if (!names)
        return;
    texts_free(&names->held);
    memory_free(names->starts);
    memory_free(names);
}
