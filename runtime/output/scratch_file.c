#include "output/scratch_file.h"

#include "base/files.h"
#include "base/memory.h"
#include "output/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { PIECE_BYTES = 1 << 18 };

/* Network file systems lack O_TMPFILE. */
static int open_in(const char *folder) {
    char *name = memory_format("%s/.bsprun-XXXXXX", folder);
    int descriptor = mkostemp(name, O_CLOEXEC);
    if (descriptor >= 0)
        unlink(name);
    memory_free(name);
    return descriptor;
}

int scratch_file_open(const char *beside) {
    char *folder = path_folder(beside);
    const char *temporary = getenv("TMPDIR");
    int descriptor = open_in(folder);
    memory_free(folder);
    if (descriptor < 0)
        descriptor = open_in(temporary && *temporary ? temporary : "/tmp");
    return descriptor < 0 ? memfd_create("bsprun", MFD_CLOEXEC) : descriptor;
}

int scratch_file_copy(int to, int from) {
    char *piece = memory_new(PIECE_BYTES, 1);
    int error = ftruncate(to, 0) != 0 || lseek(to, 0, SEEK_SET) != 0 ? errno : 0;
    ssize_t size = PIECE_BYTES;
    for (off_t at = 0; !error && size == PIECE_BYTES; at += size) {
        size = read_fully(from, piece, PIECE_BYTES, at);
        error = size < 0 ? errno : write_fully(to, piece, (size_t)size, SIZE_MAX);
    }
    memory_free(piece);
    return error;
}
