#include "graph/hubs.h"

#include "base/numbers.h"

#include <math.h>

enum { FAR_ABOVE_MEAN = 4, LEAST_SKEWED_PERCENT = 10 };

static int class_of(int64_t degree) {
    int shift = GREATER(bit_width((uint64_t)degree), 3) - 3;
    return 4 * shift + (int)(degree >> shift);
}

static int64_t least_degree_of(int class) {
    int shift = GREATER(class / 4, 1) - 1;
    return (int64_t)(class - 4 * shift) << shift;
}

void degree_profile_add(struct degree_profile *profile, int64_t degree) {
    profile->vertices[class_of(degree)]++;
    profile->ends[class_of(degree)] += degree;
}

void degree_profile_sum(struct degree_profile *profile, const struct ranks *ranks) {
    ranks_reduce_array(ranks, REDUCE_SUM, profile->vertices, DEGREE_CLASSES);
    ranks_reduce_array(ranks, REDUCE_SUM, profile->ends, DEGREE_CLASSES);
}

static int64_t sum_below(const int64_t *classes, int limit) {
    int64_t sum = 0;
    for (int class = 0; class < limit; class ++)
        sum += classes[class];
    return sum;
}

bool degree_profile_is_skewed(const struct degree_profile *profile) {
    int64_t vertices = sum_below(profile->vertices, DEGREE_CLASSES),
            ends = sum_below(profile->ends, DEGREE_CLASSES);
    if (!ends)
        return false;
    int64_t far = ends - sum_below(profile->ends, class_of(FAR_ABOVE_MEAN * ends / vertices) + 1);
    return far > ends / (100 / LEAST_SKEWED_PERCENT);
}

/* A vertex's value goes to each other group that holds a neighbour, unless all those are hubs and it is
 * none. A hub also gets one value back from each. */
static double values_crossing(const struct degree_profile *profile, int first_hub_class, int groups) {
    double plain_share =
        (double)sum_below(profile->ends, first_hub_class) / (double)sum_below(profile->ends, DEGREE_CLASSES);
    double total = 0, missed = 1 - 1.0 / groups;
    for (int class = 0; class < DEGREE_CLASSES; class ++) {
        double count = (double)profile->vertices[class];
        if (!profile->vertices[class])
            continue;
        double degree = (double)profile->ends[class] / count;
        total += count * (1 - pow(missed, degree * plain_share));
        if (class >= first_hub_class)
            total += count * (1 - pow(missed, degree));
    }
    return total;
}

int64_t degree_profile_hub_degree(const struct degree_profile *profile, int groups) {
    if (groups < 2 || !degree_profile_is_skewed(profile))
        return INT64_MAX;
    int64_t best = INT64_MAX;
    double least = values_crossing(profile, DEGREE_CLASSES, groups);
    for (int class = 2; class < DEGREE_CLASSES; class ++) {
        double crossing = profile->vertices[class] ? values_crossing(profile, class, groups) : least;
        if (crossing < least) {
            least = crossing;
            best = least_degree_of(class);
        }
    }
    return best;
}
