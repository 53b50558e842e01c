/* A sorted table as text. */
#ifndef OUTPUT_TABLE_TEXT_H
#define OUTPUT_TABLE_TEXT_H

#include "base/digits.h"
#include "dataset/names.h"
#include "output/table.h"

struct table_text {
    const struct table *table;
    bool for_spreadsheets; /* commas, and no name that would run as a formula */
    struct texts *names;   /* for each column; by a row's place, where it has names or texts */
    struct powers_of_ten powers;
};

/* Takes the text piece by piece, in order, on any thread. */
typedef void text_sink(void *context, const struct buffer *piece);

/* Collective. */
void table_text_init(struct table_text *text, const struct table *table, bool for_spreadsheets,
                     const struct ranks *ranks);
void table_text_free(struct table_text *text);

/* On all OpenMP threads. */
void table_text_emit(const struct table_text *text, bool with_header, text_sink *sink, void *context);

#endif
