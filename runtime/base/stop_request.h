/* SIGUSR1, which asks a run to save and stop. It has no handler: it waits until the run looks for it. */
#ifndef BASE_STOP_REQUEST_H
#define BASE_STOP_REQUEST_H

#include <stdbool.h>

/* At the start, before there is a second thread. */
void stop_request_hold(void);

/* Whether one has come to this process since the last call. */
bool stop_request_take(void);

#endif
