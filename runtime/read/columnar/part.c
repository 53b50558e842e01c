#include "read/columnar/part.h"

#include "base/files.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <ctype.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SNIFFED_BYTES = 256, SHORTEST_FILE = 12 };

/* Text may have any name. But what is left of a failed copy must not pass for an empty table. */
bool part_is_meant(const char *path, const struct dataset_spec *spec) {
    struct stat file;
    const char *source = dataset_source(spec, path);
    int descriptor =
        stat(source, &file) == 0 && S_ISREG(file.st_mode) ? open(source, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return false;
    char start[SNIFFED_BYTES];
    ssize_t got = read_fully(descriptor, start, sizeof start, 0);
    close(descriptor);
    size_t size = (size_t)GREATER(got, 0), mark;
    return parquet_starts(start, size) ||
           (text_ends_with(path, ".parquet") &&
            (size < SHORTEST_FILE
                 ? !memchr(start, '\n', size)
                 : memchr(start, 0, size) && !codec_of(start) && !text_wide_encoding(start, size, &mark)));
}

static int own_count(const struct part *part) {
    return (int)BUFFER_COUNT(&part->file.fields, struct parquet_field);
}

const char *part_key(const struct part *part, int column) {
    bool is_key = column >= own_count(part) && column < row_width(&part->header);
    return is_key ? BUFFER_ITEMS(&part->keys, char *)[2 * (column - own_count(part)) + 1] : NULL;
}

const struct parquet_field *part_field(const struct part *part, int column) {
    static const struct parquet_field key = {"", "folder", true}, none = {"", "nothing"};
    if (column < 0 || column >= row_width(&part->header))
        return &none;
    return column < own_count(part) ? &BUFFER_ITEMS(&part->file.fields, struct parquet_field)[column] : &key;
}

/* For memory_free. Marks that a path cannot hold are written as in a URL. */
static char *unescape(const char *at, const char *end) {
    struct buffer text = {0};
    for (; at < end; at++) {
        bool escape =
            *at == '%' && end - at > 2 && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2]);
        char byte = (char)(escape ? strtol((char[]){at[1], at[2], 0}, NULL, 16) : 0);
        BUFFER_PUSH(&text, char, (char)(byte ? byte : *at));
        at += byte ? 2 : 0;
    }
    pad_text(&text);
    return text.data;
}

/* The path from the dataset's folder on, or an empty one. What the user has named says nothing of the rows.
 */
static const char *path_within(const char *path, const struct dataset_spec *spec) {
    const char *folder, *within = "";
    for (size_t i = 0; (folder = dataset_path_at(spec, i)); i++) {
        size_t length = strlen(folder);
        if (strncmp(path, folder, length) == 0 && (path[length] == '/' || folder[length - 1] == '/') &&
            strlen(path + length) > strlen(within))
            within = path + length;
    }
    return within;
}

static bool has_own(const struct part *part, const char *name) {
    bool found = false;
    for (int column = 0; column < own_count(part); column++)
        found |= strcmp(BUFFER_ITEMS(&part->file.fields, struct parquet_field)[column].name, name) == 0;
    return found;
}

/* Hive's word for a null is Spark's and pyarrow's too. DuckDB has also used NULL. */
static void find_keys(struct part *part, const char *at) {
    for (const char *end; (end = strchr(at, '/')); at = end + 1) {
        const char *sign = memchr(at, '=', (size_t)(end - at));
        char *name = sign && sign > at ? unescape(at, sign) : NULL;
        if (!name || has_own(part, name)) {
            memory_free(name);
            continue;
        }
        BUFFER_PUSH(&part->keys, char *, name);
        char *value = BUFFER_PUSH(&part->keys, char *, unescape(sign + 1, end));
        if (strcmp(value, "__HIVE_DEFAULT_PARTITION__") == 0 || strcmp(value, "NULL") == 0)
            *value = 0;
    }
}

static void make_header(struct part *part) {
    static const char index[] = "__index_level_";
    size_t count = (size_t)own_count(part) + BUFFER_COUNT(&part->keys, char *) / 2;
    struct row *header = &part->header;
    *header =
        (struct row){"", "", count, count, .fields = NEW(struct field, LESSER(count, MOST_COLUMNS_READ))};
    for (int column = 0; column < row_width(header); column++)
        header->fields[column] =
            field_of(column < own_count(part)
                         ? part_field(part, column)->name
                         : BUFFER_ITEMS(&part->keys, char *)[2 * (size_t)(column - own_count(part))]);
    part->placed = LESSER(own_count(part), MOST_COLUMNS_READ);
    while (strncmp(part_field(part, part->placed - 1)->name, index, strlen(index)) == 0)
        part->placed--;
}

struct part *part_open(const char *path, const struct dataset_spec *spec, struct fault *fault) {
    struct part *part = NEW_ZEROED(struct part, 1);
    struct fault cause = {0};
    if (!parquet_open(&part->file, dataset_source(spec, path), &cause)) {
        fault_record(fault, cause.status, "%s: %s", path, cause.text);
        part_close(part);
        return NULL;
    }
    find_keys(part, path_within(path, spec));
    make_header(part);
    return part;
}

void part_close(struct part *part) {
    if (!part)
        return;
    parquet_close(&part->file);
    buffer_free_blocks(&part->keys);
    memory_free(part->header.fields);
    memory_free(part);
}
