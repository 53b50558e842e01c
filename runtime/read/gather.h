/* Makes one dataset of what a rank's threads have parsed. Private to this folder. */
#ifndef READ_GATHER_H
#define READ_GATHER_H

#include "read/text/sink.h"

/* Collective. Gives the wanted columns the kinds that their cells have shown. Returns false if one turns out
 * to hold text, so that the dataset must be read again. `columns` has those of both tables. */
bool gather_kinds(struct sink *sinks, struct columns *columns, const struct ranks *ranks);

/* Collective, after that. It empties the sinks. `named` says that they have numbered the vertices' names. */
void gather_dataset(struct dataset *dataset, struct sink *sinks, bool named, struct columns *columns,
                    const struct ranks *ranks);

#endif
