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

static const char *appending_rule(const struct program *program, int aggregator, int64_t place,
                                  bsp_type type) {
    if (!program)
        return "cannot be used in `setup`";
    if (aggregator < 0 || aggregator >= program->aggregator_count)
        return "is not declared";
    const bsp_aggregator *declared = &program->declared->aggregators[aggregator];
    if (declared->type != BSP_LIST || !bsp_is_(declared->item, type))
        return "is no BSP_LIST with items of that type";
    return declared->combiner && (place < 0 || place >= BSP_MAX_ITEMS)
               ? "has a combiner, so the place must be from 0 to below BSP_MAX_ITEMS"
               : NULL;
}

void bsp_append_(bsp_batch_ *batch, uint32_t index, int aggregator, int64_t place, bsp_type type,
                 int64_t integer, double real) {
    const struct caller *caller = (const struct caller *)batch;
    const char *rule = appending_rule(caller->program, aggregator, place, type);
    bsp_number value = type == BSP_REAL ? (bsp_number){.real = real} : (bsp_number){.integer = integer};
    if (rule)
        bsp_say_(batch, index, BSP_FAIL_, "bsp_append_%s: aggregator %d %s",
                 type == BSP_REAL ? "real" : "int", aggregator, rule);
    else if (caller->lists)
        result_lists_add(caller->lists, caller->program, (struct list_item){aggregator, place, value});
}
