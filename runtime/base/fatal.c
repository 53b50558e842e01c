#include "base/fatal.h"

#include "base/fault.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { WAIT_SECONDS = 3, MESSAGE_BYTES = 1024, READER_WAIT_MILLISECONDS = 1000 };

static struct {
    atomic_int own_flag;
    struct fatal_peers peers;
    const char *unfinished;
} last_words;

/* A launcher that is told to end the job may drop what it has not read yet. */
static void wait_for_reader(void) {
    struct stat stream;
    if (fstat(STDERR_FILENO, &stream) != 0 || !S_ISFIFO(stream.st_mode))
        return;
    for (int unread, waited = 0; waited < READER_WAIT_MILLISECONDS; waited++) {
        if (ioctl(STDERR_FILENO, FIONREAD, &unread) != 0 || !unread)
            return;
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
}

static _Noreturn void leave_now(void) {
    _exit(STATUS_FAILED);
}

static void on_alarm(int number) {
    (void)number;
    leave_now();
}

/* `end_all` was not made for a signal handler, nor for a second thread. It may block on a lock that the crash
 * left held, so an alarm bounds it. It may call `exit`, whose handlers must not run beside the other threads.
 */
static _Noreturn void leave_with_peers(void) {
    void (*end_all)(void) = last_words.peers.end_all;
    if (end_all) {
        wait_for_reader();
        sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL);
        alarm(WAIT_SECONDS);
        atexit(leave_now);
        end_all();
    }
    leave_now();
}

void fatal_leave(const char *message) {
    if (last_words.unfinished)
        unlink(last_words.unfinished);
    if (atomic_exchange(last_words.peers.flag ? last_words.peers.flag : &last_words.own_flag, 1)) {
        sleep(2 * WAIT_SECONDS); /* leaving first could end the one that is speaking */
        leave_with_peers();
    }
    if (last_words.peers.waits)
        sleep(WAIT_SECONDS);
    ssize_t written = write(STDERR_FILENO, message, strlen(message));
    (void)written;
    leave_with_peers();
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
