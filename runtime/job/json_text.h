/* Texts as JSON, and JSON as text. */
#ifndef JOB_JSON_TEXT_H
#define JOB_JSON_TEXT_H

#include "base/buffer.h"

#include <jansson.h>

/* A string of any bytes. JSON must be UTF-8 and a path need not be, so other bytes count as Windows-1252. */
json_t *json_text(const char *text, size_t size);

/* The same for a text that ends in NUL. NULL counts as an empty one. */
json_t *json_words(const char *words);

/* Appends the value as buffer_print would. The flags are those of json_dumps. */
void json_print(struct buffer *text, const json_t *value, size_t flags);

#endif
