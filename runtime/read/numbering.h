/* Gives the names that all ranks' threads have met their ids. */
#ifndef READ_NUMBERING_H
#define READ_NUMBERING_H

#include "read/text/sink.h"

/* Collective. Replaces the threads' own numbers by ids in their edges and vertices. */
struct names *names_number(struct sink *sinks, int count, const struct ranks *ranks);

#endif
