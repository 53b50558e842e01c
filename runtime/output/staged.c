#include "output/staged.h"

#include "base/fatal.h"
#include "base/files.h"
#include "base/memory.h"
#include "output/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const char *path, int error, struct fault *fault) {
    return fault_set(fault, STATUS_FAILED, "%s: cannot write: %s", path, strerror(error));
}

/* A run holds a lock on its partial file, so one without a lock was left by a run that was killed. */
static bool in_use(const char *partial) {
    int descriptor = open(partial, O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool locked = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(descriptor);
    return locked;
}

static bool create_partial(struct staged *file, struct fault *fault) {
    if (in_use(file->partial))
        return fault_set(fault, STATUS_FAILED, "%s: another run is writing this file", file->path);
    unlink(file->partial);
    file->descriptor = open(file->partial, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file->descriptor < 0) {
        int error = errno;
        char *folder = path_folder(file->target);
        fault_record(fault, STATUS_FAILED, "%s: cannot write in the folder %s: %s", file->path, folder,
                     strerror(error));
        memory_free(folder);
        return false;
    }
    flock(file->descriptor, LOCK_EX | LOCK_NB); /* a file system without locks just goes unguarded */
    fatal_unlink(file->partial);
    return true;
}

static bool open_regular(struct staged *file, struct fault *fault) {
    file->target = path_resolve(file->path);
    file->partial = path_hidden(file->target, STAGED_SUFFIX);
    file->earlier = path_hidden(file->target, EARLIER_SUFFIX);
    struct stat earlier;
    bool exists = stat(file->target, &earlier) == 0;
    if (exists && S_ISDIR(earlier.st_mode))
        return fault_set(fault, STATUS_FAILED, "%s: expected a file to write, but this is a folder",
                         file->path);
    if (exists ? access(file->target, W_OK) != 0 : errno != ENOENT)
        return cannot_write(file->path, errno, fault);
    if (!create_partial(file, fault))
        return false;
    if (exists)
        fchmod(file->descriptor, earlier.st_mode & ACCESSPERMS);
    return true;
}

bool staged_open(struct staged *file, const char *path, struct fault *fault) {
    *file = (struct staged){.path = memory_format("%s", path), .descriptor = -1};
    if (!path_is_stream(path))
        return open_regular(file, fault);
    fflush(stdout);
    file->descriptor = path_is_standard_output(path) ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                                     : open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    return file->descriptor >= 0 || cannot_write(path, errno, fault);
}

bool staged_probe(const char *path, struct fault *fault) {
    if (path_is_stream(path))
        return path_is_standard_output(path) || access(path, W_OK) == 0 || cannot_write(path, errno, fault);
    struct staged file;
    bool writable = staged_open(&file, path, fault);
    staged_close(&file, false);
    return writable;
}

void staged_write(struct staged *file, const void *bytes, size_t size) {
    if (file->path && !file->error)
        file->error = write_fully(file->descriptor, bytes, size, SIZE_MAX);
}

bool staged_flush(struct staged *file, struct fault *fault) {
    if (file->target && !file->error && fdatasync(file->descriptor) != 0 && errno != EINVAL)
        file->error = errno;
    return !file->error || cannot_write(file->path, file->error, fault);
}

bool staged_place(struct staged *file, struct fault *fault) {
    if (!file->target)
        return true;
    unlink(file->earlier);
    /* With a second link the name is never missing; not every file system has those. */
    file->displaced = link(file->target, file->earlier) == 0 || rename(file->target, file->earlier) == 0;
    file->placed = rename(file->partial, file->target) == 0;
    return file->placed || cannot_write(file->path, errno, fault);
}

static void settle(const struct staged *file, bool keep) {
    fatal_unlink(NULL);
    if (!file->placed)
        unlink(file->partial);
    if (!keep && file->displaced && rename(file->earlier, file->target) != 0)
        return;
    if (!keep && !file->displaced && file->placed)
        unlink(file->target);
    if (file->displaced)
        unlink(file->earlier);
}

void staged_close(struct staged *file, bool keep) {
    if (file->path && file->descriptor >= 0) {
        if (file->target)
            settle(file, keep);
        close(file->descriptor);
    }
    memory_free(file->path);
    memory_free(file->target);
    memory_free(file->partial);
    memory_free(file->earlier);
    *file = (struct staged){0};
}
