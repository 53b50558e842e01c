#include "plugin/library_file.h"

#include "base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <link.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static uint64_t end_of(uint64_t offset, uint64_t size) {
    return size > UINT64_MAX - offset ? UINT64_MAX : offset + size;
}

/* As far as the headers that are there tell. 0 if the file is no library of this machine's kind. */
static uint64_t bytes_needed(int file) {
    ElfW(Ehdr) header;
    ElfW(Phdr) segment;
    ssize_t got = pread(file, &header, sizeof header, 0);
    if (got < 0 || memcmp(header.e_ident, ELFMAG, LESSER((size_t)got, SELFMAG)) != 0)
        return 0;
    if ((size_t)got < sizeof header)
        return sizeof header;
    if (header.e_phentsize != sizeof segment)
        return 0;
    uint64_t needed = end_of(header.e_phoff, header.e_phnum * sizeof segment);
    for (size_t i = 0; i < header.e_phnum; i++) {
        if (pread(file, &segment, sizeof segment, (off_t)(header.e_phoff + i * sizeof segment)) !=
            sizeof segment)
            break;
        if (segment.p_type == PT_LOAD)
            needed = GREATER(needed, end_of(segment.p_offset, segment.p_filesz));
    }
    return needed;
}

bool library_file_check(const char *path, struct fault *fault) {
    struct stat status;
    if (stat(path, &status) != 0)
        return fault_set(fault, STATUS_BAD_INPUT, "program: %s: cannot read: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return fault_set(fault, STATUS_BAD_INPUT,
                         "program: %s is no plugin that can be loaded: it is no plain file", path);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return fault_set(fault, STATUS_BAD_INPUT, "program: %s: cannot read: %s", path, strerror(errno));
    uint64_t needed = bytes_needed(file), size = (uint64_t)status.st_size;
    close(file);
    return size >= needed || fault_set(fault, STATUS_BAD_INPUT,
                                       "program: %s is cut short: it has %" PRIu64
                                       " bytes, and needs at least %" PRIu64 "; build or copy it again",
                                       path, size, needed);
}
