#include "partition/directory.h"

#include "base/memory.h"

/* A plain table then takes no more room than a hash table would. */
enum { SPAN_FOR_EACH_ID = 8 };

struct __attribute__((packed)) entry {
    int64_t id;
    uint32_t number;
};

void id_map_expect_arrivals(struct id_map *map, const struct transfer *transfer, size_t size) {
    int64_t least = INT64_MAX, greatest = INT64_MIN;
    size_t count = 0;
    for (const struct buffer *in = transfer->in; in < transfer->in + transfer->ranks->size; in++) {
        for (size_t at = 0; at < in->size; at += size, count++) {
            int64_t id = LOAD(int64_t, in->data + at);
            least = LESSER(least, id);
            greatest = GREATER(greatest, id);
        }
    }
    id_map_expect(map, least, greatest, SPAN_FOR_EACH_ID * (uint64_t)count);
}

void directory_make(struct directory *directory, const int64_t *ids, const uint32_t *numbers, size_t count,
                    const struct ranks *ranks) {
    struct transfer transfer;
    transfer_init(&transfer, ranks);
    for (size_t i = 0; i < count; i++)
        BUFFER_PUSH(&transfer.out[directory_home(ids[i], ranks->size)], struct entry,
                    (struct entry){ids[i], numbers[i]});
    transfer_run(&transfer);
    id_map_expect_arrivals(&directory->entries, &transfer, sizeof(struct entry));
    for (const struct buffer *in = transfer.in; in < transfer.in + ranks->size; in++) {
        for (size_t i = 0; i < BUFFER_COUNT(in, struct entry); i++) {
            struct entry entry = BUFFER_ITEMS(in, struct entry)[i];
            uint64_t sum = (uint64_t)id_map_claim(&directory->entries, entry.id, 0) + entry.number;
            id_map_replace(&directory->entries, entry.id, (uint32_t)LESSER(sum, ID_ABSENT - 1));
        }
    }
    transfer_free(&transfer);
}

/* This rank's own entries are looked up where they are. */
void directory_find(const struct directory *directory, struct transfer *transfer, const int64_t *ids,
                    size_t count, uint32_t *numbers) {
    int self = transfer->ranks->rank, size = transfer->ranks->size;
    const struct id_map entries = directory->entries;
    for (size_t i = 0; i < count; i++) {
        int home = directory_home(ids[i], size);
        numbers[i] = (uint32_t)home;
        if (home != self)
            BUFFER_PUSH(&transfer->out[home], int64_t, ids[i]);
    }
    transfer_run(transfer);
    for (int rank = 0; rank < size; rank++) {
        size_t asked = BUFFER_COUNT(&transfer->in[rank], int64_t);
        uint32_t *answers = buffer_extend(&transfer->out[rank], asked * sizeof *answers);
        for (size_t i = 0; i < asked; i++)
            answers[i] = id_map_find(&entries, BUFFER_ITEMS(&transfer->in[rank], int64_t)[i]);
    }
    transfer_run(transfer);
    size_t *taken = NEW_ZEROED(size_t, (size_t)size);
    for (size_t i = 0; i < count; i++) {
        int home = (int)numbers[i];
        numbers[i] = home == self ? id_map_find(&entries, ids[i])
                                  : BUFFER_ITEMS(&transfer->in[home], uint32_t)[taken[home]++];
    }
    memory_free(taken);
}

void directory_free(struct directory *directory) {
    id_map_free(&directory->entries);
}
