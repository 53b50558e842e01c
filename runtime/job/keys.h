/* Reads the keys of one JSON object of a job, with a fault that names the key where one is wrong.
 * A key that is missing or null leaves its variable as it is. After a fault, the calls do nothing. */
#ifndef JOB_KEYS_H
#define JOB_KEYS_H

#include "base/fault.h"
#include "base/text.h"

#include <jansson.h>

enum { MOST_KEYS = 32 };

struct keys {
    const json_t *object;
    const char *file;
    const char *prefix; /* such as "dataset." */
    struct fault *fault;
    const char *known[MOST_KEYS]; /* those asked for so far */
    size_t known_count;
};

/* The value, or NULL. */
const json_t *keys_get(struct keys *keys, const char *key);

/* Each returns whether the key was there and right. */
bool keys_integer(struct keys *keys, const char *key, int64_t least, int64_t greatest, int64_t *integer);
bool keys_count(struct keys *keys, const char *key, int greatest, int *count);
bool keys_real(struct keys *keys, const char *key, double least, bool above_least, double greatest,
               double *real);
bool keys_bool(struct keys *keys, const char *key, bool *truth);
bool keys_text(struct keys *keys, const char *key, const char **text);

/* Returns the value, or NULL. One text may stand for a list of one, and an integer for its digits. */
const json_t *keys_texts(struct keys *keys, const char *key, struct text_list *list);

/* The place of the word in a list that ends in NULL, or 0. An empty word cannot be chosen. */
int keys_choice(struct keys *keys, const char *key, const char *const *words);

/* For memory_free, or NULL: a relative path starts at the job file's folder. */
char *keys_path(struct keys *keys, const char *key, const json_t *value);

/* Refuses any key that was not asked for, before any other fault, since a misspelling may be its cause. */
bool keys_finish(struct keys *keys);

/* Says what was expected at a key, and what was found. Returns false. */
bool keys_expected(struct keys *keys, const char *key, const json_t *found, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Whether it is a whole number, however that is written. */
bool json_to_integer(const json_t *value, int64_t *integer);

#endif
