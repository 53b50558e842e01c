/* A condition on a column, `COLUMN OP VALUE`, as `where` and `keep` take them. */
#ifndef JOB_CONDITION_H
#define JOB_CONDITION_H

#include <stdbool.h>
#include <stddef.h>

struct keys;

enum { ACCEPTS_LESS = 1, ACCEPTS_EQUAL = 2, ACCEPTS_GREATER = 4 };

struct condition {
    char *text; /* as it was written */
    char *column, *value;
    unsigned accepts;
    bool quoted; /* the value is text, whatever it looks like */
};

/* All must hold. */
struct conditions {
    struct condition *items;
    size_t count;
};

/* The key holds one, a list, or nothing. Free them even if this fails. */
void conditions_parse(struct conditions *conditions, struct keys *keys, const char *key);
void conditions_free(struct conditions *conditions);

/* `order` is negative where the cell is less than the value, and so on. */
static inline bool condition_accepts(const struct condition *condition, int order) {
    return condition->accepts & (order < 0 ? ACCEPTS_LESS : order ? ACCEPTS_GREATER : ACCEPTS_EQUAL);
}

/* Whether it asks more than whether the two are equal. */
static inline bool condition_orders(const struct condition *condition) {
    return condition_accepts(condition, -1) != condition_accepts(condition, 1);
}

#endif
