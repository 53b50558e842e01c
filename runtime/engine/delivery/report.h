/* What a delivery has to tell the loop. All zero is nothing. */
#ifndef ENGINE_DELIVERY_REPORT_H
#define ENGINE_DELIVERY_REPORT_H

#include "program/outcome.h"

struct delivery_report {
    enum step_mode mode;

    /* The least id that was addressed and is no vertex, and what was done to it; NULL if there is none. */
    const char *missing_verb;
    bsp_id missing;
};

/* A pull on any channel makes it a superstep that pulled. */
static inline void report_mode(struct delivery_report *report, bool pulled) {
    report->mode = pulled || report->mode == STEP_PULL ? STEP_PULL : STEP_PUSH;
}

static inline void report_missing(struct delivery_report *report, const char *verb, bsp_id id) {
    if (!report->missing_verb || id < report->missing) {
        report->missing_verb = verb;
        report->missing = id;
    }
}

#endif
