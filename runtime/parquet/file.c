#include "parquet/file.h"

#include "base/files.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "parquet/format.h"
#include "parquet/thrift.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { TAIL_BYTES = 8, LONGEST_FOOTER = 256 << 20 };

static bool is_magic(const char *bytes, const char *magic) {
    return memcmp(bytes, magic, MAGIC_BYTES) == 0;
}

/* PAR1 may also be the first name in a text. Both a page's header and the footer start with an integer. */
bool parquet_starts(const char *bytes, size_t size) {
    return size > MAGIC_BYTES && (is_magic(bytes, PARQUET_MAGIC) || is_magic(bytes, ENCRYPTED_MAGIC)) &&
           (bytes[MAGIC_BYTES] == (1 << 4 | THRIFT_I32) || memchr(bytes, 0, size));
}

bool parquet_read_bytes(const struct parquet_file *file, void *bytes, size_t size, int64_t offset,
                        struct fault *fault) {
    ssize_t got = read_fully(file->descriptor, bytes, size, offset);
    return (size_t)got == size || fault_set(fault, STATUS_BAD_INPUT, "cannot read: %s",
                                            got < 0 ? strerror(errno) : "it changed while it was read");
}

static bool damaged(const char *cause, struct fault *fault) {
    return fault_set(fault, STATUS_BAD_INPUT, "the Parquet file is damaged: %s; fetch or write it again",
                     cause);
}

/* Some writers give a dictionary's offset as 0 where there is none. */
static struct parquet_chunk read_chunk(struct span *span) {
    struct record record = {0}, facts = {0};
    bool elsewhere = false;
    while (thrift_next(span, &record)) {
        if (thrift_take(&record, CHUNK_FACTS, THRIFT_STRUCT))
            facts = thrift_numbers(span);
        else if (thrift_take(&record, CHUNK_PATH, THRIFT_BINARY))
            elsewhere = span_left((struct span[]){thrift_binary(span)});
    }
    if (elsewhere || thrift_has(&record, CHUNK_CRYPTO))
        return (struct parquet_chunk){.place = elsewhere ? CHUNK_ELSEWHERE : CHUNK_ENCRYPTED};
    if (!thrift_has(&facts, FACTS_STORED))
        span_fail(span);
    const int64_t *numbers = facts.numbers;
    int64_t data = numbers[FACTS_DATA], dictionary = numbers[FACTS_DICTIONARY];
    return (struct parquet_chunk){dictionary > 0 && dictionary < data ? dictionary : data,
                                  numbers[FACTS_STORED], numbers[FACTS_COUNT], (int)numbers[FACTS_CODEC],
                                  (int)numbers[FACTS_TYPE]};
}

static void read_group(struct parquet_file *file, struct span *span) {
    struct parquet_group group = {.first_chunk = BUFFER_COUNT(&file->chunks, struct parquet_chunk)};
    struct record record = {0};
    while (thrift_next(span, &record))
        if (thrift_take(&record, GROUP_CHUNKS, THRIFT_LIST))
            for (size_t count = thrift_structs(span); count && !span->failed; count--)
                BUFFER_PUSH(&file->chunks, struct parquet_chunk, read_chunk(span));
    group.rows = record.numbers[GROUP_ROWS];
    if (group.rows < 0 || !thrift_has(&record, GROUP_ROWS))
        span_fail(span);
    if (group.rows)
        BUFFER_PUSH(&file->groups, struct parquet_group, group);
    else
        file->chunks.size = group.first_chunk * sizeof(struct parquet_chunk);
}

static void read_note(struct parquet_file *file, struct span *span) {
    static const char pandas[] = "pandas";
    struct span key = {0}, value = {0};
    for (struct record record = {0}; thrift_next(span, &record);) {
        if (thrift_take(&record, NOTE_KEY, THRIFT_BINARY))
            key = thrift_binary(span);
        else if (thrift_take(&record, NOTE_VALUE, THRIFT_BINARY))
            value = thrift_binary(span);
    }
    if (key.at && span_left(&key) == strlen(pandas) && memcmp(key.at, pandas, strlen(pandas)) == 0)
        buffer_append(&file->pandas, value.at, span_left(&value));
}

/* The chunks lie before `end`. All together must fit there too, so that no bytes can serve many times. */
static bool measure_groups(struct parquet_file *file, size_t leaves, int64_t end, struct fault *fault) {
    const struct parquet_chunk *chunks = BUFFER_ITEMS(&file->chunks, struct parquet_chunk);
    int64_t room = end;
    size_t count = parquet_group_count(file);
    for (size_t i = 0; i < count; i++) {
        struct parquet_group *group = &BUFFER_ITEMS(&file->groups, struct parquet_group)[i];
        size_t last =
            i + 1 < count ? group[1].first_chunk : BUFFER_COUNT(&file->chunks, struct parquet_chunk);
        if (last - group->first_chunk != leaves)
            return damaged("a row group has other columns than the schema", fault);
        for (size_t c = group->first_chunk; c < last; c++) {
            if (chunks[c].start < 0 || chunks[c].size < 0 ||
                chunks[c].size > LESSER(room, end - chunks[c].start))
                return damaged("its footer places a column where there is no room for it", fault);
            room -= chunks[c].size;
            group->size += chunks[c].size;
        }
        group->first_row = file->rows;
        if (__builtin_add_overflow(file->rows, group->rows, &file->rows))
            return damaged("it has more rows than can be counted", fault);
    }
    return true;
}

static bool read_footer(struct parquet_file *file, struct span span, int64_t start, struct fault *fault) {
    struct record record = {0};
    size_t leaves = 0;
    while (thrift_next(&span, &record)) {
        if (!file->fields.size && thrift_take(&record, FILE_SCHEMA, THRIFT_LIST)) {
            leaves = parquet_read_schema(&span, &file->fields);
            if (span.failed)
                return damaged("its schema is malformed, or absurdly deep or wide", fault);
        } else if (thrift_take(&record, FILE_GROUPS, THRIFT_LIST)) {
            for (size_t count = thrift_structs(&span); count && !span.failed; count--)
                read_group(file, &span);
        } else if (thrift_take(&record, FILE_NOTES, THRIFT_LIST)) {
            for (size_t count = thrift_structs(&span); count && !span.failed; count--)
                read_note(file, &span);
        }
    }
    if (span.failed || !thrift_has(&record, FILE_SCHEMA) || !thrift_has(&record, FILE_GROUPS))
        return damaged("its footer is malformed", fault);
    return measure_groups(file, leaves, start, fault) &&
           (file->rows == record.numbers[FILE_ROWS] ||
            damaged("its row groups do not add up to its count of rows", fault));
}

/* Sets the footer's size. */
static bool read_ends(struct parquet_file *file, uint32_t *size, struct fault *fault) {
    char head[MAGIC_BYTES] = "", tail[TAIL_BYTES] = "";
    bool has_tail = file->size >= MAGIC_BYTES + TAIL_BYTES;
    if (!parquet_read_bytes(file, head, (size_t)LESSER(file->size, MAGIC_BYTES), 0, fault) ||
        (has_tail && !parquet_read_bytes(file, tail, TAIL_BYTES, file->size - TAIL_BYTES, fault)))
        return false;
    if (is_magic(head, ENCRYPTED_MAGIC) || is_magic(tail + sizeof *size, ENCRYPTED_MAGIC))
        return fault_set(fault, STATUS_BAD_INPUT, "the Parquet file is encrypted; write a copy that is not");
    if (has_tail && !is_magic(head, PARQUET_MAGIC))
        return fault_set(fault, STATUS_BAD_INPUT,
                         "expected a Parquet file, but it does not start with " PARQUET_MAGIC);
    if (!is_magic(tail + sizeof *size, PARQUET_MAGIC))
        return fault_set(
            fault, STATUS_BAD_INPUT,
            "the Parquet file is cut short or still being written, since it does not end in " PARQUET_MAGIC
            "; fetch or write it again");
    *size = LOAD(uint32_t, tail);
    if (*size > file->size - MAGIC_BYTES - TAIL_BYTES)
        return damaged("its footer would be longer than the file", fault);
    return *size <= LONGEST_FOOTER ||
           fault_set(fault, STATUS_BAD_INPUT, "its footer is longer than the limit of %d MiB",
                     LONGEST_FOOTER >> 20);
}

bool parquet_open(struct parquet_file *file, const char *path, struct fault *fault) {
    *file = (struct parquet_file){open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
    if (file->descriptor < 0 || (file->size = lseek(file->descriptor, 0, SEEK_END)) < 0)
        return fault_set(fault, STATUS_BAD_INPUT, "cannot read: %s", strerror(errno));
    uint32_t size;
    if (!read_ends(file, &size, fault))
        return false;
    char *footer = NEW(char, size);
    int64_t start = file->size - TAIL_BYTES - size;
    bool good = parquet_read_bytes(file, footer, size, start, fault) &&
                read_footer(file, span_of(footer, size), start, fault);
    memory_free(footer);
    return good;
}

void parquet_close(struct parquet_file *file) {
    if (file->descriptor >= 0)
        close(file->descriptor);
    for (size_t i = 0; i < BUFFER_COUNT(&file->fields, struct parquet_field); i++)
        memory_free(BUFFER_ITEMS(&file->fields, struct parquet_field)[i].name);
    buffer_free(&file->fields);
    buffer_free(&file->groups);
    buffer_free(&file->chunks);
    buffer_free(&file->pandas);
}
