#include "base/files.h"

#include "base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int write_fully(int descriptor, const void *bytes, size_t size, size_t piece_limit) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(descriptor, (const char *)bytes + done, LESSER(size - done, piece_limit));
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno != EINTR)
            return written ? errno : ENOSPC;
    }
    return 0;
}

ssize_t read_fully(int descriptor, void *bytes, size_t size, off_t offset) {
    size_t done = 0;
    while (done < size) {
        char *at = (char *)bytes + done;
        ssize_t got = offset < 0 ? read(descriptor, at, size - done)
                                 : pread(descriptor, at, size - done, offset + (off_t)done);
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return -1;
        done += (size_t)GREATER(got, 0);
    }
    return (ssize_t)done;
}

int sync_name(const char *path) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    int descriptor = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool unlisted = descriptor < 0; /* a folder may take files and not show them */
    if (unlisted && (descriptor = open(path, O_RDONLY | O_CLOEXEC)) < 0)
        return errno == EACCES ? 0 : errno;
    int error = (unlisted ? syncfs(descriptor) : fsync(descriptor)) != 0 && errno != EINVAL ? errno : 0;
    close(descriptor);
    return error;
}

uint64_t read_number(const char *path, const char *key, uint64_t unit, uint64_t otherwise) {
    FILE *file = fopen(path, "re");
    if (!file)
        return otherwise;
    uint64_t found = otherwise;
    for (char line[256], *end; fgets(line, sizeof line, file);) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        uint64_t number = strtoull(line + strlen(key), &end, 10);
        found = end == line + strlen(key) ? otherwise : number * unit;
        break;
    }
    fclose(file);
    return found;
}
