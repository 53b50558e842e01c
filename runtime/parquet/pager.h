/* The pages of one chunk, one at a time: checked, and expanded. */
#ifndef PARQUET_PAGER_H
#define PARQUET_PAGER_H

#include "parquet/file.h"

struct page {
    bool is_dictionary;
    int64_t count; /* of its values, with the nulls */
    int encoding;
    struct span repetitions, definitions, values; /* PARQUET_PADDING bytes after each may be read */
};

struct pager {
    const struct parquet_file *file;
    const struct parquet_field *field;
    const struct parquet_chunk *chunk;
    int64_t start, next; /* of the page at hand, and of the one after it */
    int64_t free_bytes;  /* that any page may expand to */
    int64_t allowance;   /* the bytes that the chunk may still expand to */
    struct buffer stored, expanded;
};

/* All zero is ready for this, and so is one that has been in use. So many columns are read at once. */
bool pager_begin(struct pager *pager, const struct parquet_file *file, const struct parquet_field *field,
                 size_t group, size_t columns, struct fault *fault);

/* It is a fault if there is none. The last page's bytes die. */
bool pager_next(struct pager *pager, struct page *page, struct fault *fault);

/* Counts bytes against the allowance. Those that cannot be `kept` by the caller cost only time, and count for
 * less. */
bool pager_spend(struct pager *pager, size_t bytes, bool kept, struct fault *fault);

/* Records a fault that names the column and the page, and goes on with the text. */
void pager_record(const struct pager *pager, struct fault *fault, const char *format, ...)
    __attribute__((format(printf, 3, 4), cold));

/* Expressions that are false. */
#define pager_fail(...) fault_false((pager_record(__VA_ARGS__), 0))
#define pager_damaged(pager, fault, cause)                                                                   \
    pager_fail(pager, fault, "is damaged: %s; fetch or write the file again", cause)

void pager_free(struct pager *pager);

#endif
