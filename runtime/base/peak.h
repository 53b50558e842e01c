/* The most memory that this process has held. */
#ifndef BASE_PEAK_H
#define BASE_PEAK_H

#include <stdint.h>

int64_t peak_of_process(void);

enum phase { PHASE_READ, PHASE_PARTITION, PHASE_BUILD, PHASE_COMPUTE, PHASE_WRITE, PHASE_COUNT };

/* This resets the kernel's own figure, which `time` and batch systems report. So it does nothing unless
 * BSPRUN_PHASE_PEAKS is set. */
void peak_end_phase(enum phase phase);

/* Of the last such phase to end; 0 if none was measured. */
int64_t peak_of_phase(enum phase phase);

#endif
