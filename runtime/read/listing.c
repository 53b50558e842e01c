#include "read/listing.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

/* Spark nests folders, one level for each key that it partitions by. */
enum { DEEPEST_FOLDER = 16 };

struct lister {
    struct buffer *paths;
    const struct ranks *ranks;
    uint64_t digest; /* of the files' sizes */
    struct fault *fault;
};

static int is_part(const struct dirent *entry) {
    return entry->d_name[0] != '.' && entry->d_name[0] != '_';
}

static bool look_at(struct lister *lister, const char *path, struct stat *file) {
    if (stat(path, file) != 0) {
        if (lister->ranks->rank)
            return fault_set(lister->fault, STATUS_BAD_INPUT,
                             "%s: rank %d cannot read it: %s; expected a file that all ranks see", path,
                             lister->ranks->rank, strerror(errno));
        return fault_set(lister->fault, STATUS_BAD_INPUT, "%s: cannot read: %s", path, strerror(errno));
    }
    if (S_ISREG(file->st_mode))
        lister->digest = hash_mix(lister->digest + (uint64_t)file->st_size + 1);
    else if (!S_ISDIR(file->st_mode) && lister->ranks->size > 1)
        return fault_set(lister->fault, STATUS_BAD_INPUT,
                         "%s: several ranks cannot share a pipe or a device; expected a file", path);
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
        BUFFER_PUSH(lister->paths, char *, memory_format("%s", path));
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

bool listing_make(struct buffer *paths, const struct dataset_spec *spec, const struct ranks *ranks,
                  struct fault *fault) {
    *paths = (struct buffer){0};
    struct lister lister = {paths, ranks, 0, fault};
    for (size_t i = 0; i < spec->path_count && !fault->status; i++)
        add_path(&lister, spec->paths[i], 0);
    struct stat file;
    if (spec->vertices && look_at(&lister, spec->vertices, &file) && S_ISDIR(file.st_mode))
        fault_record(fault, STATUS_BAD_INPUT, "%s: expected a file of vertices, but this is a folder",
                     spec->vertices);
    if (!ranks_agree(ranks, fault))
        return false;
    uint64_t first = lister.digest;
    ranks_broadcast(ranks, 0, &first, sizeof first);
    if (first != lister.digest)
        fault_record(
            fault, STATUS_BAD_INPUT,
            "%s: rank %d sees other files there than rank 0 does; expected the same on every machine",
            spec->path_count ? spec->paths[0] : spec->vertices, ranks->rank);
    return ranks_agree(ranks, fault);
}
