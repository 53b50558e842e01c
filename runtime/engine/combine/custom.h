/* Combines any messages, with any weighting, by calling the mailbox's combiner. */
#ifndef ENGINE_COMBINE_CUSTOM_H
#define ENGINE_COMBINE_CUSTOM_H

#include "engine/combine/kernels.h"

extern const struct kernels custom_kernels;

/* The same where edges weigh the messages. These also serve any built-in combiner. */
extern const struct kernels weighing_kernels;

#endif
