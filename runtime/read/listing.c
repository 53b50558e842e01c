#include "read/listing.h"

#include "base/files.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Spark nests folders, one level for each key that it partitions by. */
enum { DEEPEST_FOLDER = 16 };

struct lister {
    const struct dataset_spec *spec;
    struct listing *listing;
    const struct ranks *ranks;
    uint64_t digest; /* of the files' sizes, and some of their bytes */
    struct fault *fault;
};

/* A column's name may start with `_`, and so may its folders. */
bool listing_takes(const char *name) {
    return *name != '.' && (*name != '_' || strchr(name, '='));
}

static int is_part(const struct dirent *entry) {
    return listing_takes(entry->d_name);
}

static bool look_at(struct lister *lister, const char *path, struct stat *file) {
    if (stat(dataset_source(lister->spec, path), file) != 0) {
        if (lister->ranks->rank)
            return fault_set(lister->fault, STATUS_BAD_INPUT,
                             "%s: rank %d cannot read it: %s; expected a file that all ranks see", path,
                             lister->ranks->rank, strerror(errno));
        return fault_set(lister->fault, STATUS_BAD_INPUT, "%s: cannot read: %s", path, strerror(errno));
    }
    lister->listing->has_pipe |= !S_ISREG(file->st_mode) && !S_ISDIR(file->st_mode);
    if (S_ISREG(file->st_mode))
        lister->digest = hash_mix(lister->digest + (uint64_t)file->st_size + 1);
    else if (!S_ISDIR(file->st_mode) && lister->ranks->size > 1)
        return fault_set(lister->fault, STATUS_BAD_INPUT,
                         "%s: several ranks cannot share a device; expected a file or a pipe", path);
    return true;
}

// NOLINTNEXTLINE(misc-no-recursion): no deeper than DEEPEST_FOLDER
static void add_path(struct lister *lister, const char *path, int depth) {
    struct stat file;
    if (!look_at(lister, path, &file))
        return;
    if (!S_ISDIR(file.st_mode)) {
        if (depth && !S_ISREG(file.st_mode))
            fault_record(lister->fault, STATUS_BAD_INPUT,
                         "%s: expected a part file, but this is a pipe or a device", path);
        BUFFER_PUSH(&lister->listing->paths, char *, memory_format("%s", path));
        return;
    }
    struct dirent **entries;
    int count = depth < DEEPEST_FOLDER ? scandir(path, &entries, is_part, alphasort) : -1;
    if (count < 0) {
        fault_record(lister->fault, STATUS_BAD_INPUT, "%s: cannot list the folder: %s", path,
                     strerror(depth < DEEPEST_FOLDER ? errno : ELOOP));
        return;
    }
    if (!count && !depth)
        fault_record(lister->fault, STATUS_BAD_INPUT,
                     "%s: expected part files in this folder, but it has none", path);
    for (int i = 0; i < count; i++) {
        char *inner = memory_format("%s%s%s", path, text_ends_with(path, "/") ? "" : "/", entries[i]->d_name);
        if (!lister->fault->status)
            add_path(lister, inner, depth + 1);
        memory_free(inner);
        free(entries[i]);
    }
    free(entries);
}

/* Reading all of a file on every rank would cost more than the job, so copies are compared by pieces. */
static uint64_t digest_pieces(uint64_t digest, const char *path) {
    enum { PIECES = 16, PIECE_WORDS = 512 };
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return digest;
    off_t last = GREATER(lseek(descriptor, 0, SEEK_END) - PIECE_WORDS * (off_t)sizeof(uint64_t), 0);
    for (int piece = 0; piece < (last ? PIECES : 1); piece++) {
        uint64_t words[PIECE_WORDS] = {0};
        read_fully(descriptor, words, sizeof words, last * piece / (PIECES - 1));
        for (size_t i = 0; i < PIECE_WORDS; i++)
            digest = hash_mix(digest + words[i]);
    }
    close(descriptor);
    return digest;
}

static uint64_t digest_some_files(uint64_t digest, char *const *paths, size_t count,
                                  const struct dataset_spec *spec) {
    enum { FILES = 8 };
    for (size_t i = 0; i < count; i += count / FILES + 1)
        digest = digest_pieces(digest, dataset_source(spec, paths[i]));
    return digest;
}

bool listing_make(struct listing *listing, const struct dataset_spec *spec, const struct ranks *ranks,
                  struct fault *fault) {
    *listing = (struct listing){0};
    struct lister lister = {spec, listing, ranks, 0, fault};
    for (size_t i = 0; dataset_path_at(spec, i) && !fault->status; i++) {
        add_path(&lister, dataset_path_at(spec, i), 0);
        listing->edge_files = i < spec->path_count ? listing_count(listing) : listing->edge_files;
    }
    if (!ranks_agree(ranks, fault))
        return false;
    size_t bounds[] = {0, listing->edge_files, listing_count(listing)};
    for (int table = 0; ranks->size > 1 && table < 2; table++)
        lister.digest = digest_some_files(lister.digest, listing_paths(listing) + bounds[table],
                                          bounds[table + 1] - bounds[table], spec);
    uint64_t first = lister.digest;
    ranks_broadcast(ranks, 0, &first, sizeof first);
    if (first != lister.digest)
        fault_record(
            fault, STATUS_BAD_INPUT,
            "%s: rank %d sees other files there than rank 0 does; expected the same on every machine",
            dataset_path_at(spec, 0), ranks->rank);
    return ranks_agree(ranks, fault);
}

void listing_free(struct listing *listing) {
    buffer_free_blocks(&listing->paths);
}
