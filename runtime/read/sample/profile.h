/* What one column of a sample holds. */
#ifndef READ_SAMPLE_PROFILE_H
#define READ_SAMPLE_PROFILE_H

#include "base/id_map.h"
#include "read/sample/sample.h"

/* A column's type is the first of these that all its values have. */
enum value_type { TYPE_EMPTY, TYPE_INTEGER, TYPE_REAL, TYPE_DATE, TYPE_TEXT };

/* Cells that are empty, missing or such as NULL do not count. */
struct profile {
    enum value_type type;
    int filled, distinct;
    int64_t least, greatest; /* of integers */
    bool sorted;             /* they never fall */
    bool counts;             /* it rises by one in each of three or more rows */
    bool times;              /* it holds dates, or what could be seconds or their thousandths since 1970 */
    struct id_map values;    /* by their hashes */
    struct buffer hashes;    /* int64_t, each once */
};

/* Of the rows from `first` on. */
void profile_make(struct profile *profile, const struct sample *sample, int first, int column,
                  const struct text_list *missing);
void profile_free(struct profile *profile);

/* The same for all spellings of an integer. */
int64_t value_hash(struct field value);

/* How many of its distinct values are in a set of hashes. */
int profile_count_among(const struct profile *profile, const struct id_map *set);

static inline bool profile_has(const struct profile *profile, struct field value) {
    return id_map_find(&profile->values, value_hash(value)) != ID_ABSENT;
}

static inline bool profile_is_numeric(const struct profile *profile) {
    return profile->type == TYPE_INTEGER || profile->type == TYPE_REAL;
}

/* What it holds, if that is hardly vertices; or NULL. */
static inline const char *profile_unfit_for_ends(const struct profile *profile) {
    return profile->type == TYPE_REAL ? "fractions" : profile->type == TYPE_DATE ? "dates or times" : NULL;
}

/* Whether it has so few values for its rows that they could be kinds of edges. */
static inline bool profile_is_nearly_constant(const struct profile *profile) {
    return profile->filled > 1 &&
           (profile->distinct == 1 || 2 * profile->distinct * profile->distinct <= profile->filled);
}

/* The values that both columns have, as a share of those that either has. */
double profiles_overlap(const struct profile *one, const struct profile *other);

/* Whether both hold integers of much the same size, as the ends do where a sample is too sparse to overlap.
 */
bool profiles_are_alike(const struct profile *one, const struct profile *other);

/* Whether a value is written like those of a column from row `first` on, in a way that a heading would not
 * be. */
bool value_fits_column(struct field value, const struct sample *sample, int first, int column);

/* Whether it has other kinds of characters than most of them: capitals, digits, marks and so on. */
bool value_stands_out(struct field value, const struct sample *sample, int first, int column);

#endif
