#include "store/checkpoint_folder.h"

#include "base/clock.h"
#include "base/files.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/sort.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define PREFIX "checkpoint-"
#define LOCK_NAME "checkpoint.lock"

static const struct store_format format = {{'B', 'S', 'P', 'C', 'H', 'E', 'C', 'K'}, 2};

/* A killed run's ranks may take a moment to go. */
enum { LABEL = 1, LOCK_TRIES = 40, LOCK_PAUSE_MICROSECONDS = 50000 };

/* Ties the files of one checkpoint together. */
struct label {
    uint64_t token;
    int64_t superstep, parts, part; /* the manifest is part -1 */
};

static char *path_of(const struct checkpoint_folder *folder, int64_t superstep, int64_t part) {
    if (part < 0)
        return memory_format("%s/" PREFIX "%" PRId64 ".manifest", folder->path, superstep);
    return memory_format("%s/" PREFIX "%" PRId64 ".part-%" PRId64, folder->path, superstep, part);
}

/* The superstep of one of our files, or -1. */
static int64_t superstep_of(const char *name, bool *is_manifest) {
    if (strncmp(name, PREFIX, strlen(PREFIX)) != 0 || !strspn(name += strlen(PREFIX), "0123456789"))
        return -1;
    char *rest;
    int64_t superstep = strtoll(name, &rest, 10);
    *is_manifest = strcmp(rest, ".manifest") == 0;
    bool is_part = strncmp(rest, ".part-", 6) == 0 && rest[6] && !rest[6 + strspn(rest + 6, "0123456789")];
    return *is_manifest || is_part || strcmp(rest, ".manifest.new") == 0 ? superstep : -1;
}

/* Manifests go first, so that none outlives its parts. */
static void remove_all_but(const struct checkpoint_folder *folder, int64_t kept, int64_t also_kept) {
    DIR *listing = opendir(folder->path);
    for (int pass = 0; listing && pass < 2; pass++, rewinddir(listing)) {
        for (const struct dirent *entry; (entry = readdir(listing));) {
            bool is_manifest;
            int64_t superstep = superstep_of(entry->d_name, &is_manifest);
            if (superstep >= 0 && superstep != kept && superstep != also_kept && (is_manifest || pass))
                unlinkat(dirfd(listing), entry->d_name, 0);
        }
    }
    if (listing)
        closedir(listing);
}

static bool make_folder(const char *path, struct fault *fault) {
    return (mkdir(path, ACCESSPERMS) == 0 && !(errno = sync_name(path))) || errno == EEXIST ||
           fault_set(fault, STATUS_BAD_INPUT, "checkpoint: cannot make the folder %s: %s", path,
                     strerror(errno));
}

/* The file may be removed by its last holder between the opening and the locking. */
static void take_lock(struct checkpoint_folder *folder, const char *path, struct fault *fault) {
    if (!make_folder(folder->path, fault))
        return;
    for (int attempt = 0; attempt < LOCK_TRIES; attempt++) {
        int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (descriptor < 0) {
            fault_record(fault, STATUS_BAD_INPUT, "checkpoint: cannot write in the folder %s: %s",
                         folder->path, strerror(errno));
            return;
        }
        struct stat held, named;
        if ((flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) &&
            fstat(descriptor, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino) {
            folder->lock = descriptor;
            return;
        }
        close(descriptor);
        usleep(LOCK_PAUSE_MICROSECONDS);
    }
    fault_record(fault, STATUS_FAILED, "checkpoint: another run is using the folder %s", folder->path);
}

bool checkpoint_folder_open(struct checkpoint_folder *folder, const char *path, const struct ranks *ranks,
                            struct fault *fault) {
    *folder = (struct checkpoint_folder){path, path, NULL, ranks, -1, -1, 0};
    char *lock_path = memory_format("%s/" LOCK_NAME, path);
    if (ranks->rank == 0)
        take_lock(folder, lock_path, fault);
    if (ranks_agree(ranks, fault) && access(lock_path, F_OK) != 0)
        fault_record(fault, STATUS_BAD_INPUT,
                     "checkpoint: rank %d does not see the folder %s; expected one that all ranks share",
                     ranks->rank, path);
    memory_free(lock_path);
    return ranks_agree(ranks, fault);
}

bool checkpoint_folder_is_at(const struct checkpoint_folder *folder, const char *path) {
    struct stat own, other;
    bool same = folder->ranks->rank == 0 && stat(folder->locked_path, &own) == 0 && stat(path, &other) == 0 &&
                own.st_dev == other.st_dev && own.st_ino == other.st_ino;
    return ranks_reduce(folder->ranks, REDUCE_MAX, same);
}

bool checkpoint_folder_has_subfolder(const struct checkpoint_folder *folder, const char *name) {
    char *path = memory_format("%s/%s", folder->locked_path, name);
    struct stat status;
    bool there = folder->ranks->rank == 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    memory_free(path);
    return ranks_reduce(folder->ranks, REDUCE_MAX, there);
}

bool checkpoint_folder_step_aside(struct checkpoint_folder *folder, const char *name, struct fault *fault) {
    folder->path = folder->subfolder = memory_format("%s/%s", folder->locked_path, name);
    folder->previous = -1;
    if (folder->ranks->rank == 0)
        make_folder(folder->path, fault);
    return ranks_agree(folder->ranks, fault);
}

void checkpoint_folder_close(struct checkpoint_folder *folder, bool finished) {
    if (folder->path && folder->lock >= 0) {
        if (finished)
            remove_all_but(folder, -1, -1);
        if (folder->subfolder)
            rmdir(folder->subfolder);
        char *path = memory_format("%s/" LOCK_NAME, folder->locked_path);
        unlink(path);
        memory_free(path);
        close(folder->lock);
    }
    memory_free(folder->subfolder);
    *folder = (struct checkpoint_folder){0};
}

struct writing {
    int descriptor, error;
    size_t piece_limit;
};

static void write_bytes(void *context, const void *bytes, size_t size) {
    struct writing *file = context;
    if (!file->error)
        file->error = write_fully(file->descriptor, bytes, size, file->piece_limit);
}

static int synced(struct checkpoint_folder *folder, int descriptor) {
    double began = clock_now();
    int error = fsync(descriptor) != 0 && errno != EINVAL ? errno : 0;
    folder->sync_seconds += clock_now() - began;
    return close(descriptor) != 0 && !error ? errno : error;
}

static void write_file(struct checkpoint_folder *folder, const char *path, struct label label,
                       const struct buffer *sections, struct fault *fault) {
    struct buffer labelled = {0};
    sections_add(&labelled, LABEL, &label, sizeof label);
    buffer_append(&labelled, sections->data, sections->size);
    unlink(path); /* a rank of a killed run may still have it open */
    struct writing file = {open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666), 0,
                           folder->ranks->piece_limit};
    file.error = file.descriptor < 0 ? errno : 0;
    sections_write(&format, &labelled, write_bytes, &file);
    buffer_free(&labelled);
    int closing = file.descriptor < 0 ? 0 : synced(folder, file.descriptor);
    if (file.error || closing)
        fault_record(fault, STATUS_FAILED, "checkpoint: %s: cannot write: %s", path,
                     strerror(file.error ? file.error : closing));
}

static void commit(struct checkpoint_folder *folder, struct label label, const struct buffer *manifest,
                   struct fault *fault) {
    char *path = path_of(folder, label.superstep, -1), *fresh = memory_format("%s.new", path);
    label.part = -1;
    write_file(folder, fresh, label, manifest, fault);
    if (!fault->status && rename(fresh, path) != 0)
        fault_record(fault, STATUS_FAILED, "checkpoint: %s: cannot write: %s", path, strerror(errno));
    int descriptor = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0)
        synced(folder, descriptor);
    memory_free(path);
    memory_free(fresh);
}

bool checkpoint_folder_save(struct checkpoint_folder *folder, int64_t superstep,
                            const struct buffer *manifest, const struct buffer *part, struct fault *fault) {
    const struct ranks *ranks = folder->ranks;
    struct label label = {hash_mix(sort_key_of_real(clock_now())) + (uint64_t)getpid(), superstep,
                          ranks->size, ranks->rank};
    ranks_broadcast(ranks, 0, &label.token, sizeof label.token);
    char *path = path_of(folder, superstep, ranks->rank);
    write_file(folder, path, label, part, fault);
    memory_free(path);
    if (ranks_agree(ranks, fault) && ranks->rank == 0)
        commit(folder, label, manifest, fault);
    if (ranks->rank == 0)
        remove_all_but(folder, folder->previous, fault->status ? -1 : superstep);
    folder->previous = superstep;
    return ranks_agree(ranks, fault);
}

/* The supersteps that have a manifest, in order. */
static struct buffer list_checkpoints(const struct checkpoint_folder *folder) {
    struct buffer found = {0};
    DIR *listing = folder->ranks->rank == 0 ? opendir(folder->path) : NULL;
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        bool is_manifest;
        int64_t superstep = superstep_of(entry->d_name, &is_manifest);
        if (superstep >= 0 && is_manifest)
            BUFFER_PUSH(&found, int64_t, superstep);
    }
    if (listing)
        closedir(listing);
    sort_i64(BUFFER_ITEMS(&found, int64_t), BUFFER_COUNT(&found, int64_t), NULL);
    ranks_broadcast_buffer(folder->ranks, 0, &found);
    return found;
}

/* A fault of STATUS_FAILED is damage. One of STATUS_BAD_INPUT leaves the checkpoint for another to read. */
static bool open_file(const struct checkpoint_folder *folder, struct stored *file, struct label *label,
                      struct fault *fault) {
    char *path = path_of(folder, label->superstep, label->part);
    enum store_verdict verdict = stored_open(file, path, &format);
    const struct section *found = verdict == STORE_WHOLE ? sections_find(&file->sections, LABEL) : NULL;
    if (found && found->size == sizeof *label && label->part < 0)
        memcpy(label, found->bytes, sizeof *label);
    if (verdict == STORE_NEWER)
        fault_record(fault, STATUS_BAD_INPUT,
                     "checkpoint: %s was written by a newer bsprun, and is left as it is", path);
    else if (verdict == STORE_UNREADABLE)
        fault_record(fault, errno == ENOENT ? STATUS_FAILED : STATUS_BAD_INPUT, "checkpoint: %s: %s", path,
                     strerror(errno));
    else if (!found || found->size != sizeof *label || memcmp(found->bytes, label, sizeof *label) != 0)
        fault_record(fault, STATUS_FAILED, "checkpoint: %s is damaged", path);
    memory_free(path);
    return !fault->status;
}

static bool open_checkpoint(const struct checkpoint_folder *folder, int64_t superstep,
                            struct stored_checkpoint *saved, struct fault *fault) {
    const struct ranks *ranks = folder->ranks;
    struct label label = {.superstep = superstep, .part = -1};
    if (open_file(folder, &saved->manifest, &label, fault)) {
        saved->parts = NEW_ZEROED(struct stored, (size_t)(label.parts / ranks->size + 1));
        for (label.part = ranks->rank; label.part < label.parts && !fault->status; label.part += ranks->size)
            open_file(folder, &saved->parts[saved->part_count++], &label, fault);
    }
    return ranks_agree(ranks, fault);
}

bool checkpoint_folder_mentions(const char *path, const struct ranks *ranks, struct section wanted) {
    const struct checkpoint_folder folder = {path, .ranks = ranks};
    struct buffer found = list_checkpoints(&folder);
    bool any = false;
    for (size_t i = 0; i < BUFFER_COUNT(&found, int64_t); i++) {
        struct label label = {.superstep = BUFFER_ITEMS(&found, int64_t)[i], .part = -1};
        struct stored manifest = {0};
        const struct section *section = open_file(&folder, &manifest, &label, &(struct fault){0})
                                            ? sections_find(&manifest.sections, wanted.tag)
                                            : NULL;
        any |=
            section && section->size == wanted.size && memcmp(section->bytes, wanted.bytes, wanted.size) == 0;
        stored_close(&manifest);
    }
    buffer_free(&found);
    return ranks_reduce(ranks, REDUCE_MAX, any);
}

bool checkpoint_folder_find(struct checkpoint_folder *folder, struct stored_checkpoint *saved,
                            struct console *console, struct fault *fault) {
    *saved = (struct stored_checkpoint){0};
    struct buffer found = list_checkpoints(folder);
    for (size_t left = BUFFER_COUNT(&found, int64_t); left && folder->previous < 0 && !fault->status;
         left--) {
        struct fault trouble = {0};
        if (open_checkpoint(folder, BUFFER_ITEMS(&found, int64_t)[left - 1], saved, &trouble)) {
            folder->previous = BUFFER_ITEMS(&found, int64_t)[left - 1];
            continue;
        }
        stored_checkpoint_free(saved);
        if (trouble.status == STATUS_BAD_INPUT)
            *fault = trouble;
        else
            console_warn(console, "%s; %s", trouble.text,
                         left > 1 ? "falling back to the checkpoint before" : "starting from the beginning");
    }
    buffer_free(&found);
    return folder->previous >= 0;
}

void stored_checkpoint_free(struct stored_checkpoint *saved) {
    stored_close(&saved->manifest);
    for (size_t i = 0; i < saved->part_count; i++)
        stored_close(&saved->parts[i]);
    memory_free(saved->parts);
    *saved = (struct stored_checkpoint){0};
}
