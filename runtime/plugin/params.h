/* From a job's `params` to a program's variables. */
#ifndef PLUGIN_PARAMS_H
#define PLUGIN_PARAMS_H

#include "job/job.h"
#include "plugin/inputs.h"
#include "plugin/plugin.h"

struct params {
    struct buffer text;   /* those that differ from their defaults, the same however they were written */
    struct buffer blocks; /* what the variables point to */
    struct buffer kept;   /* the variables' initial bytes */
    struct buffer paths;  /* char *: those of the BSP_PATH parameters */
    struct inputs inputs;
};

/* Checks all, and fills in those that name no vertex. Free them, before the plugin, even if this fails. */
bool params_fill(struct params *params, const struct plugin *plugin, const struct job *job,
                 const struct step *step, struct columns *tables, struct fault *fault);

/* Collective: fills in the rest. */
bool params_find_vertices(struct params *params, const struct plugin *plugin, const struct job *job,
                          const struct step *step, const struct load *load, struct fault *fault);

void params_free(struct params *params, const struct plugin *plugin);

int params_count(const bsp_program *program);

/* Appends the variable's present value. An exact real is in hexadecimal. */
void params_print_value(struct buffer *text, const bsp_param *param, bool exactly);

#endif
