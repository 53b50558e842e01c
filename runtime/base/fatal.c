#include "base/fatal.h"

#include "base/fault.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { OTHER_MACHINES_WAIT_SECONDS = 3, SIGNAL_STACK_BYTES = 1 << 16, MESSAGE_BYTES = 1024 };

static const struct {
    int number;
    const char *cause;
} crashes[] = {{SIGSEGV, "segmentation fault"},
               {SIGBUS, "bus error"},
               {SIGFPE, "arithmetic exception"},
               {SIGILL, "illegal instruction"},
               {SIGABRT, "abort"}};
enum { CRASH_KINDS = sizeof crashes / sizeof *crashes };

static struct {
    atomic_int own_flag;
    atomic_int *shared_flag;
    int machine;
    const char *program, *unfinished;
    const volatile int64_t *superstep;
    struct sigaction previous[CRASH_KINDS];
} last_words;

/* Safe in a signal handler. */
static _Noreturn void leave(const char *message) {
    if (last_words.unfinished)
        unlink(last_words.unfinished);
    if (atomic_exchange(last_words.shared_flag ? last_words.shared_flag : &last_words.own_flag, 1)) {
        sleep(2 * OTHER_MACHINES_WAIT_SECONDS); /* leaving first could end the one that is speaking */
        _exit(STATUS_FAILED);
    }
    if (last_words.machine)
        sleep(OTHER_MACHINES_WAIT_SECONDS);
    ssize_t written = write(STDERR_FILENO, message, strlen(message));
    (void)written;
    _exit(STATUS_FAILED);
}

static void append(char *message, const char *text) {
    strncat(message, text, MESSAGE_BYTES - 1 - strlen(message));
}

void fatal(const char *format, ...) {
    char message[MESSAGE_BYTES] = "bsprun: ";
    size_t used = strlen(message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + used, sizeof message - used - 1, format, arguments);
    va_end(arguments);
    append(message, "\n");
    leave(message);
}

static void append_number(char *message, int64_t number) {
    char digits[24] = {0};
    char *first = digits + sizeof digits - 1;
    do
        *--first = (char)('0' + number % 10);
    while (number /= 10);
    append(message, first);
}

static void on_crash(int number) {
    char message[MESSAGE_BYTES] = "bsprun: the program ";
    int64_t superstep = last_words.superstep ? *last_words.superstep : -1;
    append(message, last_words.program);
    append(message, superstep < 0 ? " crashed before superstep " : " crashed in superstep ");
    append_number(message, superstep < 0 ? 0 : superstep);
    append(message, ": ");
    for (int i = 0; i < CRASH_KINDS; i++)
        if (crashes[i].number == number)
            append(message, crashes[i].cause);
    append(message, "\n");
    leave(message);
}

void fatal_share(atomic_int *flag, int machine) {
    last_words.shared_flag = flag;
    last_words.machine = machine;
}

void fatal_blame(const char *program, const volatile int64_t *superstep) {
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    for (int i = 0; i < CRASH_KINDS; i++) {
        if (program && !last_words.program)
            sigaction(crashes[i].number, &action, &last_words.previous[i]);
        else if (!program && last_words.program)
            sigaction(crashes[i].number, &last_words.previous[i], NULL);
    }
    last_words.program = program;
    last_words.superstep = superstep;
}

void fatal_prepare_thread(void) {
    static _Thread_local char memory[SIGNAL_STACK_BYTES];
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && (stack.ss_flags & SS_DISABLE))
        sigaltstack(&(stack_t){.ss_sp = memory, .ss_size = sizeof memory}, NULL);
}

void fatal_unlink(const char *path) {
    last_words.unfinished = path;
}
