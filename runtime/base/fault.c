#include "base/fault.h"

#include <stdarg.h>
#include <stdio.h>

void fault_record(struct fault *fault, enum status status, const char *format, ...) {
    if (fault->status)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->text, sizeof fault->text, format, arguments);
    va_end(arguments);
    fault->status = status;
}

void fault_merge(struct fault *into, const struct fault *other) {
    if (other->status && (!into->status || other->order < into->order))
        *into = *other;
}
