#include "dataset/names.h"

#include "base/memory.h"
#include "base/sort.h"
#include "ranks/transfer.h"

#include <inttypes.h>

#define MARK "id:"
#define GREATEST_ID "9223372036854775807"

static int64_t count_marks(const char *name, size_t length) {
    size_t at = 0;
    while (length - at >= strlen(MARK) && memcmp(name + at, MARK, strlen(MARK)) == 0)
        at += strlen(MARK);
    return (int64_t)(at / strlen(MARK));
}

static bool reads_like_no_vertex(const char *name, size_t length) {
    return (length > 1 && name[0] == '-' && name[1] >= '0' && name[1] <= '9') ||
           (length == strlen(GREATEST_ID) && memcmp(name, GREATEST_ID, length) == 0);
}

/* Collective. The mark is repeated once more than any name starts with it. */
static void choose_mark(struct names *names, const struct ranks *ranks) {
    const struct texts *held = &names->held;
    int64_t marks = 0;
    bool alike = false;
    for (size_t i = 0; i < held->count; i++) {
        const char *name = held->bytes + held->offsets[i];
        size_t length = held->offsets[i + 1] - held->offsets[i];
        int64_t own = count_marks(name, length);
        marks = GREATER(marks, own);
        alike |= reads_like_no_vertex(name, length);
    }
    names->like_no_vertex = ranks_reduce(ranks, REDUCE_MAX, alike);
    struct buffer mark = {0};
    for (marks = ranks_reduce(ranks, REDUCE_MAX, marks); marks >= 0; marks--)
        buffer_print(&mark, MARK);
    names->mark = mark.data;
}

const char *names_mark(const struct names *names, int64_t id) {
    return !names || ((id < 0 || id == INT64_MAX) && !names->like_no_vertex) ? "" : names->mark;
}

enum { MOST_BYTES_OF_FEW = 1 << 20 };

static int64_t bytes_with_nuls(const struct texts *texts) {
    return texts->count ? (int64_t)(texts->offsets[texts->count] - texts->offsets[0] + texts->count) : 0;
}

static void append_with_nuls(struct buffer *to, const struct texts *texts) {
    for (size_t i = 0; i < texts->count; i++) {
        buffer_append(to, texts->bytes + texts->offsets[i], texts->offsets[i + 1] - texts->offsets[i]);
        BUFFER_PUSH(to, char, 0);
    }
}

/* Collective. */
static void copy_to_all_if_few(struct names *names, const struct ranks *ranks) {
    if (ranks->size == 1 ||
        ranks_reduce(ranks, REDUCE_SUM, bytes_with_nuls(&names->held)) > MOST_BYTES_OF_FEW)
        return;
    struct buffer own = {0};
    append_with_nuls(&own, &names->held);
    ranks_gather_buffer(ranks, own.data, own.size, &names->all);
    buffer_free(&own);
}

void names_list_if_few(const struct names *names, struct buffer *list) {
    if (names->all.size)
        buffer_append(list, names->all.data, names->all.size);
    else if ((int64_t)names->held.count == names->count && bytes_with_nuls(&names->held) <= MOST_BYTES_OF_FEW)
        append_with_nuls(list, &names->held);
}

struct names *names_hold(struct texts held, const struct ranks *ranks) {
    struct names *names = NEW(struct names, 1);
    *names = (struct names){.starts = NEW_ZEROED(int64_t, (size_t)ranks->size + 1), .held = held};
    ranks_gather(ranks, &(int64_t){(int64_t)held.count}, sizeof(int64_t), names->starts + 1);
    for (int rank = 0; rank < ranks->size; rank++)
        names->starts[rank + 1] += names->starts[rank];
    names->count = names->starts[ranks->size];
    names->first_held = names->starts[ranks->rank];
    choose_mark(names, ranks);
    copy_to_all_if_few(names, ranks);
    return names;
}

const char *names_peek(const struct names *names, int64_t id, size_t *length) {
    if (!names_cover(names, id))
        return NULL;
    if (id >= names->first_held && (size_t)(id - names->first_held) < names->held.count) {
        const size_t *offsets = names->held.offsets + (id - names->first_held);
        *length = offsets[1] - offsets[0];
        return names->held.bytes + offsets[0];
    }
    if (!names->all.size)
        return NULL;
    const char *name = names->all.data;
    for (; id; id--)
        name += strlen(name) + 1;
    *length = strlen(name);
    return name;
}

static int holder_of(const struct names *names, const struct ranks *ranks, int64_t id) {
    if (!names_cover(names, id))
        return ranks->rank;
    return (int)search_i64(names->starts, (size_t)ranks->size + 1, id + 1) - 1;
}

/* Appends a name and a NUL. */
static void answer(const struct names *names, int64_t id, struct buffer *out) {
    size_t length;
    const char *name = names_peek(names, id, &length);
    if (name)
        buffer_append(out, name, length);
    else
        buffer_print(out, "%s%" PRId64, names_mark(names, id), id);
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
            answer(names, BUFFER_ITEMS(&transfer.in[rank], int64_t)[i], &transfer.out[rank]);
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

static int compare_held(const struct texts *held, size_t place, const char *name, size_t length) {
    size_t own = held->offsets[place + 1] - held->offsets[place];
    int order = memcmp(held->bytes + held->offsets[place], name, LESSER(own, length));
    return order ? order : ORDER(own, length);
}

static size_t count_held_below(const struct texts *held, const char *name) {
    size_t low = 0, length = strlen(name);
    for (size_t high = held->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (compare_held(held, middle, name, length) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int64_t names_find(const struct names *names, const struct ranks *ranks, const char *name) {
    size_t place = count_held_below(&names->held, name);
    bool found = place < names->held.count && compare_held(&names->held, place, name, strlen(name)) == 0;
    return ranks_reduce(ranks, REDUCE_MAX, found ? names->first_held + (int64_t)place : -1);
}

int64_t names_count_below(const struct names *names, const struct ranks *ranks, const char *name) {
    return ranks_reduce(ranks, REDUCE_SUM, (int64_t)count_held_below(&names->held, name));
}

struct names *names_share(struct names *names) {
    if (names)
        names->sharers++;
    return names;
}

void texts_free(struct texts *texts) {
    memory_free(texts->offsets);
    memory_free(texts->bytes);
    *texts = (struct texts){0};
}

void names_free(struct names *names) {
    if (!names || names->sharers--)
        return;
    texts_free(&names->held);
    memory_free(names->starts);
    memory_free(names->mark);
    buffer_free(&names->all);
    memory_free(names);
}
