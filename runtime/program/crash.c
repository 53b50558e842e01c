#include "program/crash.h"

#include "base/fatal.h"
#include "base/numbers.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SIGNAL_STACK_BYTES = 1 << 16, MESSAGE_BYTES = 2048, MOST_NAME_BYTES = 200 };

static const struct {
    int number;
    const char *cause;
} crashes[] = {{SIGSEGV, "segmentation fault"}, {SIGBUS, "bus error"}, {SIGFPE, "arithmetic exception"},
               {SIGILL, "illegal instruction"}, {SIGTRAP, "trap"},     {SIGABRT, "abort"}};

static struct {
    struct suspect suspect; /* its program is NULL while nobody is blamed */
    pid_t process;          /* a child that a plugin forks may exit as it likes */
    struct sigaction previous[LENGTH_OF(crashes)];
} blame;

static struct {
    char program[MOST_NAME_BYTES]; /* the latest that stayed loaded, or empty */
    bool exiting;
    int status;
} lingering;

static _Thread_local struct {
    vertex_finder *volatile find;
    const void *volatile context;
    bool prepared;
} this_thread;

/* ---- The message, without printf, which a signal handler must not call ---- */

struct message {
    char text[MESSAGE_BYTES];
    size_t length;
};

static void put_char(struct message *message, char c) {
    if (message->length < MESSAGE_BYTES - sizeof "\n")
        message->text[message->length++] = c;
}

static void put(struct message *message, const char *text) {
    while (*text)
        put_char(message, *text++);
}

/* A control character, of one byte or of two, must not reach a terminal. */
static void put_name(struct message *message, const char *name, size_t length) {
    const unsigned char *bytes = (const unsigned char *)name;
    for (size_t i = 0; i < length && (i < MOST_NAME_BYTES || (bytes[i] & 0xc0) == 0x80); i++) {
        bool wide_control = bytes[i] == 0xc2 && i + 1 < length && bytes[i + 1] < 0xa0;
        i += wide_control;
        if (wide_control || bytes[i] < ' ' || bytes[i] == 0x7f) {
            put(message, wide_control ? "\\xc2\\x" : "\\x");
            put_char(message, "0123456789abcdef"[bytes[i] >> 4]);
            put_char(message, "0123456789abcdef"[bytes[i] & 15]);
        } else {
            put_char(message, name[i]);
        }
    }
}

static void put_number(struct message *message, int64_t number) {
    char digits[24] = {0};
    char *first = digits + sizeof digits - 1;
    uint64_t left = number < 0 ? -(uint64_t)number : (uint64_t)number;
    do
        *--first = (char)('0' + left % 10);
    while (left /= 10);
    put(message, number < 0 ? "-" : "");
    put(message, first);
}

static void put_vertex(struct message *message, int64_t id) {
    const struct names *names = blame.suspect.names;
    size_t length;
    const char *name = names_peek(names, id, &length);
    if (name) {
        put(message, ", at vertex ");
        put_name(message, name, length);
    } else if (names_cover(names, id)) {
        put(message, ", at the vertex whose name is number ");
        put_number(message, id + 1);
        put(message, " in byte order");
    } else {
        put(message, ", at vertex ");
        put(message, names_mark(names, id));
        put_number(message, id);
    }
}

static void put_suspect(struct message *message) {
    put(message, "bsprun: the program ");
    put_name(message, blame.suspect.program, strlen(blame.suspect.program));
}

static void put_moment(struct message *message) {
    if (blame.suspect.moment) {
        put(message, blame.suspect.moment);
        return;
    }
    int64_t superstep = *blame.suspect.superstep;
    put(message, superstep < 0 ? "before superstep " : "in superstep ");
    put_number(message, GREATER(superstep, 0));
}

static _Noreturn void leave(struct message *message) {
    const int64_t *vertex = this_thread.find ? this_thread.find(this_thread.context) : NULL;
    if (vertex)
        put_vertex(message, *vertex);
    message->text[message->length] = '\n';
    fatal_leave(message->text);
}

/* ---- The handlers ---- */

static void on_crash(int number) {
    struct message message = {0};
    put_suspect(&message);
    put(&message, " crashed ");
    put_moment(&message);
    put(&message, ": ");
    for (size_t i = 0; i < LENGTH_OF(crashes); i++)
        if (crashes[i].number == number)
            put(&message, crashes[i].cause);
    leave(&message);
}

static void on_any_exit(void) {
    if (!blame.suspect.program || blame.process != getpid() || lingering.exiting)
        return;
    fflush(stdout);
    struct message message = {0};
    put_suspect(&message);
    put(&message, " called exit, in place of bsp_stop or bsp_fail, ");
    put_moment(&message);
    leave(&message);
}

/* It is registered before any plugin is loaded, and so runs after their destructors. */
static void keep_status(int status, void *unused) {
    (void)unused;
    if (lingering.exiting && lingering.status && status != lingering.status) {
        fflush(NULL);
        _exit(lingering.status);
    }
}

/* An overflow of the thread's own stack is reported on another. Each call of `exit` uses up a handler, and
 * threads may call it at once, so each thread adds one. */
void crash_prepare_thread(void) {
    static _Thread_local char memory[SIGNAL_STACK_BYTES];
    if (this_thread.prepared)
        return;
    this_thread.prepared = true;
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && (stack.ss_flags & SS_DISABLE))
        sigaltstack(&(stack_t){.ss_sp = memory, .ss_size = sizeof memory}, NULL);
    if (atexit(on_any_exit) != 0 || at_quick_exit(on_any_exit) != 0)
        fatal("out of memory: there is no room for an exit handler");
}

void crash_blame(struct suspect suspect) {
    if (!blame.process && on_exit(keep_status, NULL) != 0)
        fatal("out of memory: there is no room for an exit handler");
    crash_prepare_thread();
    blame.suspect = suspect;
    blame.process = getpid();
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    for (size_t i = 0; i < LENGTH_OF(crashes); i++)
        sigaction(crashes[i].number, &action, &blame.previous[i]);
}

void crash_stop_blaming(void) {
    for (size_t i = 0; i < LENGTH_OF(crashes); i++)
        sigaction(crashes[i].number, &blame.previous[i], NULL);
    blame.suspect.program = NULL;
}

void crash_note_lingering(const char *program) {
    snprintf(lingering.program, sizeof lingering.program, "%s", program);
}

void crash_guard_exit(int status) {
    if (!*lingering.program)
        return;
    lingering.exiting = true;
    lingering.status = status;
    crash_blame((struct suspect){lingering.program, .moment = "while it was unloaded"});
}

void crash_find_vertex_by(vertex_finder *find, const void *context) {
    this_thread.context = context;
    this_thread.find = find;
}
