#include "engine/team/threads.h"

#include "base/clock.h"
#include "base/cpu.h"
#include "base/memory.h"

#include <limits.h>
#include <linux/futex.h>
#include <omp.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/syscall.h>
#include <unistd.h>

/* In seconds: how long a waiting thread spins before it sleeps; how long a helper that is awake may take to
 * come for its share; and a wait that only a lost core explains. */
#define SPIN 60e-6
#define GRACE 3e-6
#define STALL 500e-6

/* Each stall keeps short tasks from the helpers for this many times its length. */
enum { CROWDED_FACTOR = 12, PAUSES_PER_LOOK_AT_CLOCK = 16 };

/* A share's state is the number of its task, in steps of TASK_STEP, plus one of these. */
enum { DONE, TAKEN, AWAITED, TASK_STEP = 4 };

struct share {
    uint32_t state;
    struct thread_gap gap;
};

struct threads {
    int count;
    bool patient;
    double spin;
    struct share *shares;
    struct thread_gap gap;

    /* The main thread writes these, and the helpers watch them. */
    uint32_t task;
    bool dismissed;
    void (*run)(void *context, int share);
    void *context;
    struct thread_gap task_gap;

    uint32_t sleepers;
    struct thread_gap sleepers_gap;

    int held; /* the threads that OpenMP has given; 0 outside threads_hold */
    double crowded_until;
};

struct threads *threads_new(int count, bool patient) {
    const char *policy = getenv("OMP_WAIT_POLICY");
    struct threads *threads = NEW(struct threads, 1);
    *threads = (struct threads){count, patient, policy && strcasecmp(policy, "passive") == 0 ? 0 : SPIN,
                                .shares = NEW_ZEROED(struct share, (size_t)count)};
    return threads;
}

void threads_free(struct threads *threads) {
    memory_free(threads->shares);
    memory_free(threads);
}

/* Returns whether the word changed in that time. */
static bool spin_while(const uint32_t *word, uint32_t value, double seconds) {
    for (double until = 0;;) {
        for (int i = 0; i < PAUSES_PER_LOOK_AT_CLOCK; i++) {
            if (__atomic_load_n(word, __ATOMIC_ACQUIRE) != value)
                return true;
            SPIN_PAUSE();
        }
        double now = clock_now();
        until = until > 0 ? until : now + seconds;
        if (now >= until)
            return false;
    }
}

static void sleep_while(const uint32_t *word, uint32_t value) {
    while (__atomic_load_n(word, __ATOMIC_SEQ_CST) == value)
        syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, NULL, NULL, 0);
}

static void wake_all(uint32_t *word) {
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

static bool replace(uint32_t *word, uint32_t old, uint32_t now) {
    return __atomic_compare_exchange_n(word, &old, now, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE);
}

/* Unless another thread has taken it. */
static void run_share(struct threads *threads, int share, uint32_t task) {
    uint32_t *state = &threads->shares[share].state;
    if (!replace(state, task - TASK_STEP + DONE, task + TAKEN))
        return;
    threads->run(threads->context, share);
    if (__atomic_exchange_n(state, task + DONE, __ATOMIC_RELEASE) == task + AWAITED)
        wake_all(state);
}

static void help(struct threads *threads, int share, uint32_t task) {
    for (;;) {
        if (!spin_while(&threads->task, task, threads->spin)) {
            __atomic_fetch_add(&threads->sleepers, 1, __ATOMIC_SEQ_CST);
            sleep_while(&threads->task, task);
            __atomic_fetch_sub(&threads->sleepers, 1, __ATOMIC_RELAXED);
        }
        task = __atomic_load_n(&threads->task, __ATOMIC_ACQUIRE);
        if (SHARED_LOAD(&threads->dismissed))
            return;
        run_share(threads, share, task);
    }
}

/* A helper that is just falling asleep may miss a task that is not `sure`. It only loses its share. */
static uint32_t post(struct threads *threads, bool sure) {
    uint32_t task = SHARED_LOAD(&threads->task) + TASK_STEP;
    __atomic_store_n(&threads->task, task, __ATOMIC_RELEASE);
    if (sure || SHARED_LOAD(&threads->sleepers))
        wake_all(&threads->task);
    return task;
}

void threads_hold(struct threads *threads, void (*body)(void *context), void *context) {
    if (threads->count == 1) {
        body(context);
        return;
    }
    threads->task = 0;
    threads->dismissed = false;
    for (int share = 0; share < threads->count; share++)
        threads->shares[share].state = DONE;
#pragma omp parallel num_threads(threads->count)
    if (omp_get_thread_num()) {
        help(threads, omp_get_thread_num(), 0);
    } else {
        threads->held = omp_get_num_threads();
        body(context);
        threads->held = 0;
        SHARED_STORE(&threads->dismissed, true);
        post(threads, true);
    }
}

static void await_share(struct threads *threads, int share, uint32_t task, double began) {
    uint32_t *state = &threads->shares[share].state;
    if (spin_while(state, task + TAKEN, threads->spin))
        return;
    double asleep = clock_now();
    if (replace(state, task + TAKEN, task + AWAITED))
        sleep_while(state, task + AWAITED);
    double now = clock_now(), waited = now - asleep;
    if (waited > STALL && waited > CROWDED_FACTOR * (asleep - threads->spin - began))
        threads->crowded_until = now + CROWDED_FACTOR * waited;
}

static void run_posted(void *context) {
    struct threads *threads = context;
    uint32_t task = post(threads, threads->patient), untaken = task - TASK_STEP + DONE;
    double began = clock_now();
    threads->run(threads->context, 0);
    for (int share = 1; share < threads->count; share++) {
        const uint32_t *state = &threads->shares[share].state;
        double grace = threads->patient ? 1 : SHARED_LOAD(&threads->sleepers) ? 0 : GRACE;
        if (share >= threads->held || !spin_while(state, untaken, grace))
            run_share(threads, share, task);
    }
    for (int share = 1; share < threads->count; share++)
        await_share(threads, share, task, began);
}

void threads_run(struct threads *threads, void (*run)(void *context, int share), void *context) {
    threads->run = run;
    threads->context = context;
    if (threads->held)
        run_posted(threads);
    else
        threads_hold(threads, run_posted, threads);
}

bool threads_are_crowded(struct threads *threads) {
    if (threads->crowded_until > 0 && clock_now() > threads->crowded_until)
        threads->crowded_until = 0;
    return threads->crowded_until > 0;
}
