/* An error on its way to the user: an exit status and one message. */
#ifndef BASE_FAULT_H
#define BASE_FAULT_H

#include <stdbool.h>
#include <stdint.h>

enum status { STATUS_DONE = 0, STATUS_FAILED = 1, STATUS_BAD_INPUT = 2, STATUS_STOPPED = 3 };

/* All zero means no fault. */
struct fault {
    enum status status;
    int64_t order; /* where ranks or threads have several, the least is reported */
    char text[2048];
};

/* Records a fault, unless one is there already. */
void fault_record(struct fault *fault, enum status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same, as an expression that is false: `return fault_set(...)`. */
#define fault_set(...) fault_false((fault_record(__VA_ARGS__), 0))

static inline bool fault_false(int unused) {
    (void)unused;
    return false;
}

/* Keeps whichever of the two comes first. */
void fault_merge(struct fault *into, const struct fault *other);

#endif
