#include "load/prepared/file.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

bool prepared_file_expect(struct prepared_file *file, bool sound) {
    file->damaged |= !sound;
    return !file->damaged;
}

bool prepared_file_read(struct prepared_file *file, uint32_t tag, size_t first, size_t count, size_t size,
                        void *items) {
    return prepared_file_expect(
        file, !file->damaged && first <= SIZE_MAX / size &&
                  section_reader_read(&file->open.reader, tag, first * size, count * size, items));
}

bool prepared_file_read_head(struct prepared_file *file, uint32_t tag, size_t count, size_t size,
                             void *items) {
    return prepared_file_expect(file, section_reader_read(&file->head, tag, 0, count * size, items));
}

bool offsets_rise(const int64_t *offsets, size_t count) {
    bool rises = offsets[0] >= 0;
    for (size_t i = 0; i < count; i++)
        rises &= offsets[i] <= offsets[i + 1];
    return rises;
}

void prepared_file_read_texts(struct prepared_file *file, uint32_t tag, size_t first, size_t count,
                              struct buffer *offsets, struct buffer *bytes) {
    int64_t *stored = NEW(int64_t, count + 1);
    if (prepared_file_read(file, tag, first, count + 1, sizeof *stored, stored) &&
        prepared_file_expect(file, offsets_rise(stored, count) &&
                                       stored[count] <= section_reader_size(&file->open.reader, tag + 1))) {
        for (size_t i = 1; i <= count; i++)
            BUFFER_PUSH(offsets, size_t, bytes->size + (size_t)(stored[i] - stored[0]));
        size_t size = (size_t)(stored[count] - stored[0]);
        prepared_file_read(file, tag + 1, (size_t)stored[0], size, 1, buffer_extend(bytes, size));
    }
    memory_free(stored);
}

bool prepared_file_next_pieces(struct prepared_file *file, struct pieces *pieces) {
    uint64_t ranks = (uint64_t)file->ranks->size, first = (uint64_t)file->ranks->rank * file->shard_count,
             last = first + file->shard_count, shard = pieces->count ? pieces->shard + 1 : first / ranks,
             start = shard * ranks;
    if (start >= last || file->damaged)
        return false;
    *pieces = (struct pieces){shard, GREATER(first, start) - start, LESSER(last - start, ranks), ranks};
    prepared_file_shard(file, shard);
    return true;
}

const struct shard *prepared_file_shard(struct prepared_file *file, size_t number) {
    struct shard *shard = &file->open;
    if (shard->facts == &file->shards[number])
        return shard;
    section_reader_close(&shard->reader);
    shard->facts = &file->shards[number];
    uint64_t start = file->head.version == 1 ? 0 : file->head.end;
    for (size_t before = 0; before < number; before++)
        start += file->shards[before].bytes;
    enum store_verdict verdict =
        section_reader_open(&shard->reader, file->descriptor, start, &prepared_format);
    int64_t names = section_reader_size(&shard->reader, NAME_OFFSETS);
    prepared_file_expect(file,
                         verdict == STORE_WHOLE && shard->reader.digest == shard->facts->digest &&
                             section_reader_size(&shard->reader, IDS) ==
                                 (int64_t)(shard->facts->slots * sizeof(int64_t)) &&
                             (names < 0 || (uint64_t)names / sizeof(int64_t) == shard->facts->names + 1));
    return shard;
}

static void find_shards(struct prepared_file *file) {
    const struct section_reader *head = &file->head;
    int64_t listed = section_reader_size(head, SHARDS);
    file->shard_count = head->version == 1 ? 1 : (size_t)GREATER(listed, 0) / sizeof *file->shards;
    file->shards = NEW_ZEROED(struct shard_facts, file->shard_count);
    if (head->version == 1) {
        uint64_t count = (uint64_t)GREATER(section_reader_size(head, IDS), 0) / sizeof(int64_t);
        file->shards[0] = (struct shard_facts){
            0, head->digest, 0, count, count, count, section_reader_size(head, NAME_OFFSETS) < 0 ? 0 : count};
    } else {
        prepared_file_read_head(file, SHARDS, file->shard_count, sizeof *file->shards, file->shards);
    }
}

static bool is_plausible(const struct prepared_file *file) {
    const struct prepared_facts *facts = &file->facts;
    uint64_t size = (uint64_t)lseek(file->descriptor, 0, SEEK_END), end = file->head.end, vertices = 0;
    bool sound = facts->partitioner >= PARTITIONER_METIS && facts->partitioner <= PARTITIONER_STORED &&
                 facts->parts >= (int64_t)file->shard_count && facts->parts <= MOST_PARTITIONS;
    for (const struct shard_facts *shard = file->shards; shard < file->shards + file->shard_count; shard++) {
        sound &= shard->bytes <= size && shard->own_hubs <= shard->owned &&
                 shard->owned <= shard->hub_mirrors_end && shard->hub_mirrors_end <= shard->slots &&
                 shard->slots <= LESSER(INT32_MAX, size) && shard->names <= size &&
                 (file->shard_count > 1 || shard->owned == shard->slots);
        end += shard->bytes;
        vertices += shard->owned;
    }
    return sound && vertices && end == size;
}

/* Every shard has the same sections. */
static void read_facts(struct prepared_file *file, bool weights) {
    find_shards(file);
    if (!prepared_file_read_head(file, FACTS, 1, sizeof file->facts, &file->facts) ||
        !prepared_file_expect(file, is_plausible(file)))
        return;
    const struct ranks *ranks = file->ranks;
    size_t own = share_start(file->shard_count, (uint64_t)ranks->rank, (uint64_t)ranks->size);
    const struct section_reader *reader = &prepared_file_shard(file, own)->reader;
    file->named = section_reader_size(reader, NAME_OFFSETS) >= 0;
    file->valued = section_reader_size(reader, VALUES) >= 0;
    file->weighted = weights && section_reader_size(reader, OUT + WEIGHTS) >= 0;
}

/* The keys that shape a graph have had their effect. Saying the same again does no harm. */
static const char *contrary_key(const struct prepared_file *file, const struct dataset_spec *spec) {
    if (spec->directed && (spec->directed == CHOICE_YES) != (file->facts.directed != 0))
        return "directed";
    if (spec->ids && (spec->ids == IDS_NAME) != file->named)
        return "ids";
    if (spec->repeats != REPEATS_MIN && spec->repeats != file->facts.repeat_rule)
        return "repeats";
    if (spec->drop_loops && !file->facts.without_loops)
        return "loops";
    if (table_states_columns(&spec->edge_table))
        return "columns";
    if (spec->edge_table.missing.count)
        return "missing";
    if (spec->edge_table.where.count)
        return "where";
    return spec->vertices ? "vertices" : NULL;
}

bool prepared_file_agree(const struct prepared_file *file, struct fault *fault) {
    if (file->damaged && file->ranks->size == 1)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: it is cut short or damaged, as its checksums show; prepare the graph again",
                     file->path);
    else if (file->damaged)
        fault_record(
            fault, STATUS_BAD_INPUT,
            "%s: on rank %d it is cut short or damaged, as its checksums show; copy or prepare it again",
            file->path, file->ranks->rank);
    return ranks_agree(file->ranks, fault);
}

/* Collective. */
static bool copies_are_same(const struct prepared_file *file, struct fault *fault) {
    uint64_t first = file->head.digest;
    ranks_broadcast(file->ranks, 0, &first, sizeof first);
    if (first != file->head.digest)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: ranks 0 and %d find different files there; every node needs the same copy",
                     file->path, file->ranks->rank);
    return ranks_agree(file->ranks, fault);
}

bool prepared_file_open(struct prepared_file *file, const struct load_request *request,
                        const struct ranks *ranks, struct fault *fault) {
    const char *path = request->dataset->paths[0], *key;
    *file = (struct prepared_file){path, ranks, .descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
    enum store_verdict verdict =
        file->descriptor < 0 ? STORE_UNREADABLE
                             : section_reader_open(&file->head, file->descriptor, 0, &prepared_format);
    if (verdict == STORE_UNREADABLE)
        fault_record(fault, STATUS_BAD_INPUT, "%s: rank %d cannot read it: %s", path, ranks->rank,
                     strerror(errno));
    else if (verdict == STORE_FOREIGN)
        fault_record(fault, STATUS_BAD_INPUT, "%s: expected a .bspg file, as `bspgraph prepare` writes",
                     path);
    else if (verdict == STORE_NEWER)
        fault_record(fault, STATUS_BAD_INPUT,
                     "%s: a newer bsprun prepared it; use that one, or prepare the graph again", path);
    else if (prepared_file_expect(file, verdict == STORE_WHOLE))
        read_facts(file, request->weights);
    if (!prepared_file_agree(file, fault) || !copies_are_same(file, fault))
        return false;
    if ((key = contrary_key(file, request->dataset)))
        fault_record(fault, STATUS_BAD_INPUT,
                     "dataset.%s: %s was prepared otherwise, and cannot be changed; remove the key, or "
                     "prepare the graph again",
                     key, path);
    return ranks_agree(ranks, fault);
}

void prepared_file_close(struct prepared_file *file) {
    if (file->descriptor >= 0)
        close(file->descriptor);
    section_reader_close(&file->head);
    section_reader_close(&file->open.reader);
    memory_free(file->shards);
}
