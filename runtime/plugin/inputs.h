/* From the parameters that name columns to those columns. */
#ifndef PLUGIN_INPUTS_H
#define PLUGIN_INPUTS_H

#include "job/keys.h"
#include "load/load.h"

struct inputs {
    struct program_input each[BSP_MAX_DECLARED];
    const char *params[BSP_MAX_DECLARED]; /* the name of each one's */
    int count;
    bool undecided; /* a width depends on a header that has not been read */
};

/* Finds a parameter's columns among both tables', and sets its width. Returns whether the job gives it. */
bool inputs_find(struct inputs *inputs, const bsp_param *param, struct keys *keys, struct columns *tables);

/* Collective: whether the columns' kinds suit, as far as they are known. `file` is the job's. */
bool inputs_check_kinds(const struct inputs *inputs, const struct columns *tables, const char *file,
                        const struct ranks *ranks, struct fault *fault);

/* Collective, once they have cells: whether each has a value wherever it must. */
bool inputs_check_values(const struct inputs *inputs, const struct load *load, const char *file,
                         struct fault *fault);

void inputs_free(struct inputs *inputs);

#endif
