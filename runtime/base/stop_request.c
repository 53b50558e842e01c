#include "base/stop_request.h"

#include <signal.h>
#include <stddef.h>

static sigset_t request_signal(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGUSR1);
    return signals;
}

void stop_request_hold(void) {
    sigset_t signals = request_signal();
    sigprocmask(SIG_BLOCK, &signals, NULL);
}

bool stop_request_take(void) {
    sigset_t signals = request_signal();
    return sigtimedwait(&signals, NULL, &(struct timespec){0}) == SIGUSR1;
}
