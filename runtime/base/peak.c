#include "base/peak.h"

#include "base/files.h"
#include "base/numbers.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static int64_t of_phases[PHASE_COUNT], before_reset;

static int64_t since_reset(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    /* ru_maxrss also counts the parent's pages from before exec, so it is only the fall-back. */
    return (int64_t)read_number("/proc/self/status", "VmHWM:", 1024, (uint64_t)usage.ru_maxrss * 1024);
}

int64_t peak_of_process(void) {
    int64_t peak = since_reset();
    return GREATER(peak, before_reset);
}

void peak_end_phase(enum phase phase) {
    int descriptor = getenv("BSPRUN_PHASE_PEAKS") ? open("/proc/self/clear_refs", O_WRONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return;
    int64_t peak = since_reset();
    before_reset = GREATER(peak, before_reset);
    of_phases[phase] = write(descriptor, "5", 1) == 1 ? peak : 0;
    close(descriptor);
}

int64_t peak_of_phase(enum phase phase) {
    return of_phases[phase];
}
