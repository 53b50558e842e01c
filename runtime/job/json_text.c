#include "job/json_text.h"

#include "base/text.h"

#include <stdlib.h>

json_t *json_text(const char *text, size_t size) {
    if (text_is_utf8(text, size))
        return json_stringn(text, size);
    struct buffer converted = {0};
    text_convert_legacy(&converted, text, size);
    json_t *string = json_stringn(converted.data, converted.size);
    buffer_free(&converted);
    return string;
}

json_t *json_words(const char *words) {
    return words ? json_text(words, strlen(words)) : json_string("");
}

void json_print(struct buffer *text, const json_t *value, size_t flags) {
    char *dumped = json_dumps(value, flags);
    buffer_print(text, "%s", dumped);
    free(dumped);
}
