/* Where bsprun's own files are, in a build tree or installed. The current folder is never among them. */
#ifndef PLUGIN_PLACES_H
#define PLUGIN_PLACES_H

#include "base/buffer.h"

/* The folder of the running executable, for memory_free. */
char *places_own_folder(void);

/* The folders of programs, as char *, in the order of search: those of BSPRUN_PATH, then bsprun's own. */
struct buffer places_of_programs(void);

/* The programs in them, as char *, sorted and without repeats. */
struct buffer places_list_programs(void);

/* The folder that has bsprun.h, for memory_free. */
char *places_header_folder(void);

/* The paths of the plugin at that path as earlier releases had it, for buffer_free_blocks. */
struct buffer places_of_released(const char *path);

#endif
