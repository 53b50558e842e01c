#include "ranks/query.h"

#include "base/memory.h"

void query_run(struct transfer *transfer, const struct query *query, void *answers) {
    size_t size = (size_t)transfer->ranks->size, asked = query->question_size, told = query->answer_size;
    for (size_t i = 0; i < query->count; i++)
        buffer_append(&transfer->out[query->owners[i]], (const char *)query->questions + i * asked, asked);
    transfer_run(transfer);
    for (size_t rank = 0; rank < size; rank++) {
        size_t count = transfer->in[rank].size / asked;
        char *room = buffer_extend(&transfer->out[rank], count * told);
        for (size_t i = 0; i < count; i++)
            query->answer(query->context, transfer->in[rank].data + i * asked, room + i * told);
    }
    transfer_run(transfer);
    size_t *taken = NEW_ZEROED(size_t, size);
    for (size_t i = 0; i < query->count; i++) {
        int owner = query->owners[i];
        copy_item((char *)answers + i * told, transfer->in[owner].data + told * taken[owner]++, told);
    }
    memory_free(taken);
}
