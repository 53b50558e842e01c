/* What the degrees of the whole graph say about it. */
#ifndef GRAPH_HUBS_H
#define GRAPH_HUBS_H

#include "ranks/ranks.h"

/* Four classes of degree for each doubling. */
enum { DEGREE_CLASSES = 4 * 64 };

struct degree_profile {
    int64_t vertices[DEGREE_CLASSES], ends[DEGREE_CLASSES];
};

void degree_profile_add(struct degree_profile *profile, int64_t degree);

/* Collective. */
void degree_profile_sum(struct degree_profile *profile, const struct ranks *ranks);

/* Whether a good share of the edges end at vertices of far more than the mean degree. */
bool degree_profile_is_skewed(const struct degree_profile *profile);

/* The least degree of a hub, such that the fewest values cross between that many groups of vertices dealt
 * at random; INT64_MAX where hubs would not help. */
int64_t degree_profile_hub_degree(const struct degree_profile *profile, int groups);

#endif
