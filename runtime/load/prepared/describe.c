#include "load/prepared/describe.h"

#include "base/memory.h"

/* Returns whether the head has it. */
static bool read_text(struct prepared_file *file, uint32_t tag, char *text, size_t room) {
    int64_t size = section_reader_size(&file->head, tag);
    memset(text, 0, room);
    return size >= 0 && prepared_file_read_head(file, tag, LESSER((size_t)size, room - 1), 1, text);
}

static struct texts read_names(struct prepared_file *file) {
    uint64_t all = 0, rank = (uint64_t)file->ranks->rank, ranks = (uint64_t)file->ranks->size;
    for (size_t shard = 0; shard < file->shard_count; shard++)
        all += file->shards[shard].names;
    uint64_t first = share_start(all, rank, ranks), last = share_start(all, rank + 1, ranks), start = 0;
    struct buffer offsets = {0}, bytes = {0};
    BUFFER_PUSH(&offsets, size_t, 0);
    buffer_reserve(&bytes, 0);
    for (size_t shard = 0; shard < file->shard_count; start += file->shards[shard++].names) {
        uint64_t from = GREATER(first, start), to = LESSER(last, start + file->shards[shard].names);
        if (from >= to)
            continue;
        prepared_file_shard(file, shard);
        prepared_file_read_texts(file, NAME_OFFSETS, from - start, to - from, &offsets, &bytes);
    }
    return (struct texts){BUFFER_COUNT(&offsets, size_t) - 1, BUFFER_ITEMS(&offsets, size_t), bytes.data};
}

bool prepared_describe(struct prepared_file *file, struct load *load, struct fault *fault) {
    static const char lead[] = "format bspg, prepared from: ";
    struct dataset_facts *facts = &load->facts;
    *facts = (struct dataset_facts){file->facts.directed, file->weighted, .valued = file->valued};
    read_text(file, HOW_READ, stpcpy(facts->how_read, lead), sizeof facts->how_read - strlen(lead));
    for (uint32_t kind = 0; kind < FLAW_KINDS; kind++)
        if (read_text(file, FLAWS + kind, facts->flaws[kind].text, sizeof facts->flaws[kind].text))
            facts->flaws[kind].status = STATUS_BAD_INPUT;
    load->repeat_rule = (enum repeats)file->facts.repeat_rule;
    struct texts held = file->named ? read_names(file) : (struct texts){0};
    bool good = prepared_file_agree(file, fault);
    if (good && file->named)
        load->names = names_hold(held, file->ranks);
    else
        texts_free(&held);
    return good;
}
