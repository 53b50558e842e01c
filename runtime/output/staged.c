#include "output/staged.h"

#include "base/fatal.h"
#include "base/files.h"
#include "base/memory.h"
#include "output/paths.h"
#include "output/scratch_file.h"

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

static bool another_writes(const char *path, struct fault *fault) {
    return fault_set(fault, STATUS_FAILED, "%s: another run is writing this file", path);
}

/* A file system without locks just goes unguarded. */
static bool take_lock(int descriptor) {
    return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

/* Standard output may be a file too. A pipe or a device has nothing to sync. */
static int sync_data(int descriptor) {
    struct stat file;
    bool regular = fstat(descriptor, &file) != 0 || S_ISREG(file.st_mode);
    return regular && fdatasync(descriptor) != 0 && errno != EINVAL ? errno : 0;
}

/* ---- A file that is renamed into place ---- */

/* A run holds a lock on its partial file, so one without a lock was left by a run that was killed. */
static bool in_use(const char *partial) {
    int descriptor = open(partial, O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool locked = !take_lock(descriptor);
    close(descriptor);
    return locked;
}

static bool create_partial(struct staged *file, struct fault *fault) {
    file->partial = path_hidden(file->target, STAGED_SUFFIX);
    file->earlier = path_hidden(file->target, EARLIER_SUFFIX);
    if (in_use(file->partial))
        return another_writes(file->path, fault);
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
    take_lock(file->descriptor);
    fatal_unlink(file->partial);
    return true;
}

static int rename_into_place(struct staged *file) {
    unlink(file->earlier);
    /* With a second link the name is never missing; not every file system has those. */
    file->displaced = link(file->target, file->earlier) == 0 || rename(file->target, file->earlier) == 0;
    file->placed = rename(file->partial, file->target) == 0;
    return file->placed ? sync_name(file->target) : errno;
}

static void settle_names(const struct staged *file, bool keep) {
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

/* ---- A file that is copied into place ---- */

static bool open_in_place(struct staged *file, struct fault *fault) {
    file->in_place = true;
    file->backup = -1;
    file->target_descriptor = open(file->target, O_RDWR | O_CLOEXEC);
    if (file->target_descriptor < 0)
        return cannot_write(file->path, errno, fault);
    if (!take_lock(file->target_descriptor))
        return another_writes(file->path, fault);
    file->descriptor = scratch_file_open(file->target);
    file->backup = scratch_file_open(file->target);
    return (file->descriptor >= 0 && file->backup >= 0) || cannot_write(file->path, errno, fault);
}

static int overwrite(const struct staged *file, int source) {
    int error = scratch_file_copy(file->target_descriptor, source);
    return error ? error : sync_data(file->target_descriptor);
}

static int copy_into_place(struct staged *file) {
    int error = scratch_file_copy(file->backup, file->target_descriptor);
    file->displaced = !error;
    return error ? error : overwrite(file, file->descriptor);
}

static void settle_contents(const struct staged *file, bool keep) {
    if (!keep && file->displaced)
        overwrite(file, file->backup);
    if (file->backup >= 0)
        close(file->backup);
    if (file->target_descriptor >= 0)
        close(file->target_descriptor);
}

/* ---- Any file ---- */

static bool open_regular(struct staged *file, struct fault *fault) {
    file->target = path_resolve(file->path);
    struct stat earlier;
    bool exists = stat(file->target, &earlier) == 0;
    if (exists && S_ISDIR(earlier.st_mode))
        return fault_set(fault, STATUS_FAILED, "%s: expected a file to write, but this is a folder",
                         file->path);
    if (exists ? access(file->target, W_OK) != 0 : errno != ENOENT)
        return cannot_write(file->path, errno, fault);
    if (path_is_fixed(file->target))
        return open_in_place(file, fault);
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

bool staged_open_temporary(struct staged *file, const char *path, struct fault *fault) {
    *file = (struct staged){.path = memory_format("%s", path), .temporary = true};
    file->descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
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
    if (file->path && !file->in_place && !file->temporary && !file->error)
        file->error = sync_data(file->descriptor);
    return !file->error || cannot_write(file->path, file->error, fault);
}

bool staged_place(struct staged *file, struct fault *fault) {
    int error = !file->target ? 0 : file->in_place ? copy_into_place(file) : rename_into_place(file);
    return !error || cannot_write(file->path, error, fault);
}

void staged_close(struct staged *file, bool keep) {
    if (file->in_place)
        settle_contents(file, keep);
    else if (file->target && file->descriptor >= 0)
        settle_names(file, keep);
    if (file->path && file->descriptor >= 0)
        close(file->descriptor);
    memory_free(file->path);
    memory_free(file->target);
    memory_free(file->partial);
    memory_free(file->earlier);
    *file = (struct staged){0};
}
