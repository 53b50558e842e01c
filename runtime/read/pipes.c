#include "read/pipes.h"

#include "base/files.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PIECE_BYTES = 1 << 20 };

/* Collective. */
static bool needs_copy(const struct dataset_spec *spec, const char *path, const struct ranks *ranks) {
    struct stat file;
    bool pipe = !ranks->rank && stat(dataset_source(spec, path), &file) == 0 && S_ISFIFO(file.st_mode);
    return ranks_reduce(ranks, REDUCE_MAX, pipe);
}

bool pipes_are_among(const struct dataset_spec *spec, const struct ranks *ranks) {
    bool any = false;
    for (size_t place = 0; dataset_path_at(spec, place) && !any; place++)
        any = needs_copy(spec, dataset_path_at(spec, place), ranks);
    return any;
}

static const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static void cannot_copy(const char *pipe, int error, struct fault *fault) {
    fault_record(fault, STATUS_FAILED,
                 "%s: cannot keep a copy of the pipe's bytes in %s: %s; set TMPDIR to a folder with room",
                 pipe, temporary_folder(), strerror(error));
}

/* Collective: a file without a name. A rank shares that of its machine's first rank if it can, and otherwise
 * `writes` one of its own. */
static int open_copy(const struct ranks *ranks, bool *writes) {
    enum { RANDOM_BYTES = 6 };
    char *name = memory_format("%s/bsprun-pipe-XXXXXX", temporary_folder()), *own = memory_format("%s", name),
         *random = name + strlen(name) - RANDOM_BYTES, *all = NEW(char, RANDOM_BYTES *(size_t)ranks->size);
    int descriptor = ranks->machine_rank ? -1 : mkostemp(name, O_CLOEXEC);
    ranks_gather(ranks, random, RANDOM_BYTES, all);
    size_t first = 0;
    while (ranks->machine_rank && ranks->machine_of[first] != ranks->machine_of[ranks->rank])
        first++;
    if (ranks->machine_rank) {
        memcpy(random, all + first * RANDOM_BYTES, RANDOM_BYTES);
        descriptor = open(name, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    }
    ranks_barrier(ranks);
    *writes = !ranks->machine_rank || descriptor < 0;
    if (!ranks->machine_rank && descriptor >= 0)
        unlink(name);
    else if (descriptor < 0 && (descriptor = mkostemp(own, O_CLOEXEC)) >= 0)
        unlink(own);
    int error = errno;
    memory_free(name);
    memory_free(own);
    memory_free(all);
    errno = error;
    return descriptor;
}

/* Collective. */
static bool pour(const char *path, int copy, bool writes, const struct ranks *ranks, struct fault *fault) {
    int pipe = ranks->rank ? -1 : open(path, O_RDONLY | O_CLOEXEC);
    struct buffer piece = {0};
    do {
        piece.size = 0;
        ssize_t got = ranks->rank ? 0
                      : pipe < 0  ? -1
                                  : read_fully(pipe, buffer_reserve(&piece, PIECE_BYTES), PIECE_BYTES, -1);
        if (got < 0)
            fault_record(fault, STATUS_BAD_INPUT, "%s: cannot read: %s", path, strerror(errno));
        piece.size = got < 0 ? 0 : (size_t)got;
        ranks_broadcast_buffer(ranks, 0, &piece);
        int error = writes ? write_fully(copy, piece.data, piece.size, SIZE_MAX) : 0;
        if (error)
            cannot_copy(path, error, fault);
    } while (ranks_agree(ranks, fault) && piece.size == PIECE_BYTES);
    buffer_free(&piece);
    if (pipe >= 0)
        close(pipe);
    return !fault->status;
}

bool pipes_copy(struct dataset_spec *spec, const struct ranks *ranks, struct fault *fault) {
    for (size_t place = 0; dataset_path_at(spec, place); place++) {
        if (!needs_copy(spec, dataset_path_at(spec, place), ranks))
            continue;
        bool writes;
        struct pipe_copy copy = {dataset_path_at(spec, place), open_copy(ranks, &writes), ""};
        if (copy.descriptor < 0) {
            cannot_copy(copy.pipe, errno, fault);
        } else {
            snprintf(copy.path, sizeof copy.path, "/proc/self/fd/%d", copy.descriptor);
            spec->copies = memory_resize(spec->copies, spec->copy_count + 1, sizeof copy);
            spec->copies[spec->copy_count++] = copy;
        }
        if (!ranks_agree(ranks, fault) || !pour(copy.pipe, copy.descriptor, writes, ranks, fault))
            return false;
    }
    return true;
}
