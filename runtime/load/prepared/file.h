/* An open .bspg file. Whatever a rank reads of it is checked against one digest, which all ranks share, so
 * they may each have a copy. Private to this folder. */
#ifndef LOAD_PREPARED_FILE_H
#define LOAD_PREPARED_FILE_H

#include "load/load.h"
#include "load/prepared/format.h"
#include "store/section_reader.h"

struct prepared_file {
    const char *path;
    const struct ranks *ranks;
    int descriptor;
    struct section_reader head;
    struct prepared_facts facts;
    size_t shard_count;
    struct shard_facts *shards;
    bool named, valued, weighted; /* the last only if weights are wanted */
    struct shard {
        const struct shard_facts *facts;
        struct section_reader reader;
    } open; /* the one that was last asked for */
    bool damaged;
};

/* Collective. Close it even if this fails. */
bool prepared_file_open(struct prepared_file *file, const struct load_request *request,
                        const struct ranks *ranks, struct fault *fault);
void prepared_file_close(struct prepared_file *file);

/* It lasts until another is asked for. Every read of a shard that cannot be opened fails. */
const struct shard *prepared_file_shard(struct prepared_file *file, size_t number);

/* Notes that the file is damaged unless what was read is `sound`. Returns whether it is still thought whole.
 */
bool prepared_file_expect(struct prepared_file *file, bool sound);

/* On all OpenMP threads, from the open shard or else from the head. They return the same. */
bool prepared_file_read(struct prepared_file *file, uint32_t tag, size_t first, size_t count, size_t size,
                        void *items);
bool prepared_file_read_head(struct prepared_file *file, uint32_t tag, size_t count, size_t size,
                             void *items);

/* Appends some of the open shard's texts, whose offsets are the section `tag`, and whose bytes are the next.
 */
void prepared_file_read_texts(struct prepared_file *file, uint32_t tag, size_t first, size_t count,
                              struct buffer *offsets, struct buffer *bytes);

/* Each shard is cut into a piece for each rank, and a rank's share is as many pieces in a row as there are
 * shards. These are those of one shard, from `first` to `last` of `count`. */
struct pieces {
    uint64_t shard, first, last, count;
};

/* From all zero: opens the next shard of this rank's share. False after the last. */
bool prepared_file_next_pieces(struct prepared_file *file, struct pieces *pieces);

/* Collective: true unless some rank has found it damaged. */
bool prepared_file_agree(const struct prepared_file *file, struct fault *fault);

/* Whether these `count` + 1 offsets rise from 0 or more. */
bool offsets_rise(const int64_t *offsets, size_t count);

#endif
