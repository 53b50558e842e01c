/* bsp_log, bsp_fail and bsp_reject, which vertices and hooks share. */
#include "engine/compute/caller.h"

#include <stdarg.h>

enum { LINE_BYTES = 1536 };

void bsp_say_(bsp_batch_ *batch, uint32_t index, int kind, const char *format, ...) {
    const struct caller *caller = (const struct caller *)batch;
    struct speaker speaker = {caller->thread, batch->superstep,
                              index == NO_VERTEX ? NULL : &batch->ids[index]};
    if (kind != BSP_LOG_ && !diagnostics_would_hear(caller->diagnostics, speaker))
        return;
    char words[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    if (kind == BSP_LOG_)
        diagnostics_log(caller->diagnostics, speaker, words);
    else
        diagnostics_fail(caller->diagnostics, speaker, kind == BSP_REJECT_ ? STATUS_BAD_INPUT : STATUS_FAILED,
                         words);
}
