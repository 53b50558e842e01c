#include "read/columnar/part.h"

#include "base/files.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <ctype.h>
#include <fcntl.h>
#include <jansson.h>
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

const struct part_column *part_column(const struct part *part, int column) {
    static const struct parquet_field nothing = {"", "nothing"};
    static const struct part_column none = {COLUMN_STORED, &nothing};
    return column >= 0 && column < row_width(&part->header)
               ? &BUFFER_ITEMS(&part->columns, struct part_column)[column]
               : &none;
}

static int column_count(const struct part *part) {
    return (int)BUFFER_COUNT(&part->columns, struct part_column);
}

static void add_stored(struct part *part, const struct parquet_field *field) {
    BUFFER_PUSH(&part->columns, struct part_column,
                (struct part_column){COLUMN_STORED, field, memory_format("%s", field->name)});
}

static bool is_unnamed_index(const char *name) {
    static const char start[] = "__index_level_";
    return strncmp(name, start, strlen(start)) == 0;
}

static const struct parquet_field *stored_field(const struct part *part, const char *name) {
    for (size_t i = 0; i < BUFFER_COUNT(&part->file.fields, struct parquet_field); i++)
        if (strcmp(BUFFER_ITEMS(&part->file.fields, struct parquet_field)[i].name, name) == 0)
            return &BUFFER_ITEMS(&part->file.fields, struct parquet_field)[i];
    return NULL;
}

/* A range that does not fit the rows is that of a whole frame, of which this is a piece. pandas leaves it out
 * too. */
static void add_range(struct part *part, json_t *range) {
    static const struct parquet_field counted = {"", "integer", true, PARQUET_INTEGER};
    const char *name;
    json_int_t start, stop, step;
    if (json_unpack(range, "{ss sI sI sI}", "name", &name, "start", &start, "stop", &stop, "step", &step) ==
            0 &&
        step && ((__int128)stop - start + step - (step > 0 ? 1 : -1)) / step == part->file.rows &&
        !stored_field(part, name))
        BUFFER_PUSH(
            &part->columns, struct part_column,
            (struct part_column){COLUMN_COUNTED, &counted, memory_format("%s", name), NULL, start, step});
}

/* pandas stores a frame's index after its columns, but shows it before them, and so does its CSV. */
static void add_own_columns(struct part *part) {
    enum { LONGEST_DESCRIPTION = 16 << 20, MOST_LEVELS = 64 };
    const struct buffer *text = &part->file.pandas;
    json_t *frame = text->size && text->size <= LONGEST_DESCRIPTION
                        ? json_loadb(text->data, text->size, 0, NULL)
                        : NULL,
           *levels = json_object_get(frame, "index_columns");
    const struct parquet_field *fields = BUFFER_ITEMS(&part->file.fields, struct parquet_field);
    size_t count = BUFFER_COUNT(&part->file.fields, struct parquet_field);
    bool *added = NEW_ZEROED(bool, count);
    for (size_t i = 0; i < LESSER(json_array_size(levels), MOST_LEVELS); i++) {
        const char *name = json_string_value(json_array_get(levels, i));
        const struct parquet_field *field = name && !is_unnamed_index(name) ? stored_field(part, name) : NULL;
        if (field && !added[field - fields]) {
            add_stored(part, field);
            added[field - fields] = true;
        } else if (!name) {
            add_range(part, json_array_get(levels, i));
        }
    }
    for (size_t i = 0; i < count; i++)
        if (!added[i])
            add_stored(part, &fields[i]);
    memory_free(added);
    json_decref(frame);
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

bool part_is_in_delta_lake(const char *path, const struct dataset_spec *spec) {
    char *log = memory_format("%.*s/_delta_log", (int)(strlen(path) - strlen(path_within(path, spec))), path);
    bool found = access(log, F_OK) == 0;
    memory_free(log);
    return found;
}

/* Hive's word for a null is Spark's and pyarrow's too. DuckDB has also used NULL. */
static void add_keys(struct part *part, const char *at) {
    static const struct parquet_field folder = {"", "folder", true};
    for (const char *end; (end = strchr(at, '/')); at = end + 1) {
        const char *sign = memchr(at, '=', (size_t)(end - at));
        char *name = sign && sign > at ? unescape(at, sign) : NULL;
        if (!name || stored_field(part, name)) {
            memory_free(name);
            continue;
        }
        char *value = unescape(sign + 1, end);
        BUFFER_PUSH(&part->columns, struct part_column,
                    (struct part_column){COLUMN_OF_FOLDER, &folder, name, value});
        if (strcmp(value, "__HIVE_DEFAULT_PARTITION__") == 0 || strcmp(value, "NULL") == 0)
            *value = 0;
    }
}

static void make_header(struct part *part) {
    size_t count = (size_t)column_count(part);
    struct row *header = &part->header;
    *header =
        (struct row){"", "", count, count, .fields = NEW(struct field, LESSER(count, MOST_COLUMNS_READ))};
    for (int column = 0; column < row_width(header); column++)
        header->fields[column] = field_of(part_column(part, column)->name);
    part->placed = LESSER(part->first_key, MOST_COLUMNS_READ);
    while (part->placed && is_unnamed_index(part_column(part, part->placed - 1)->name))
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
    add_own_columns(part);
    part->first_key = column_count(part);
    add_keys(part, path_within(path, spec));
    make_header(part);
    return part;
}

void part_close(struct part *part) {
    if (!part)
        return;
    parquet_close(&part->file);
    for (int column = 0; column < column_count(part); column++) {
        memory_free(BUFFER_ITEMS(&part->columns, struct part_column)[column].name);
        memory_free(BUFFER_ITEMS(&part->columns, struct part_column)[column].key);
    }
    buffer_free(&part->columns);
    memory_free(part->header.fields);
    memory_free(part);
}
