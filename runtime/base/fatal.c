#include "base/fatal.h"

#include "base/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { OTHER_MACHINES_WAIT_SECONDS = 3, MESSAGE_BYTES = 1024 };

static struct {
    atomic_int own_flag;
    struct fatal_peers peers;
    const char *unfinished;
} last_words;

void fatal_leave(const char *message) {
    if (last_words.unfinished)
        unlink(last_words.unfinished);
    if (atomic_exchange(last_words.peers.flag ? last_words.peers.flag : &last_words.own_flag, 1)) {
        sleep(2 * OTHER_MACHINES_WAIT_SECONDS); /* leaving first could end the one that is speaking */
        _exit(STATUS_FAILED);
    }
    if (last_words.peers.waits)
        sleep(OTHER_MACHINES_WAIT_SECONDS);
    ssize_t written = write(STDERR_FILENO, message, strlen(message));
    (void)written;
    _exit(STATUS_FAILED);
}

void fatal(const char *format, ...) {
    char message[MESSAGE_BYTES] = "bsprun: ";
    size_t used = strlen(message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + used, sizeof message - used - 1, format, arguments);
    va_end(arguments);
    memcpy(message + strlen(message), "\n", sizeof "\n");
    fatal_leave(message);
}

void fatal_share(struct fatal_peers peers) {
    last_words.peers = peers;
}

void fatal_unlink(const char *path) {
    last_words.unfinished = path;
}
