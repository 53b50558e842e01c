/* A job without a file: bsprun PROGRAM DATASET KEY=VALUE. */
#ifndef RUN_ONE_LINE_H
#define RUN_ONE_LINE_H

#include "run/command.h"

/* Collective: whether the command's first word is a program, and no job file. */
bool one_line_is_meant(const struct command *command);

/* Collective: the job that the words, --top and -o spell. Free it even if this fails. */
bool one_line_job(struct job *job, struct command *command);

#endif
