/* gzip goes through zlib, since libarchive does not check a gzip file's checksum. It reads all the rest. */
#include "read/text/unpack.h"

#include "base/files.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "read/text/limits.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { RAW_BYTES = 1 << 16, GZIP_WINDOW = 16 + MAX_WBITS };

static bool refill(struct unpacker *u) {
    ssize_t got = read_fully(u->descriptor, u->raw.data, RAW_BYTES, -1);
    u->raw.size = (size_t)GREATER(got, 0);
    u->used = 0;
    u->taken += (int64_t)u->raw.size;
    return got >= 0;
}

static bool cannot_read(const struct unpacker *u, struct fault *fault) {
    return fault_set(fault, STATUS_BAD_INPUT, "%s: cannot read: %s", u->path, strerror(errno));
}

static bool damaged(const struct unpacker *u, const char *cause, struct fault *fault) {
    return fault_set(fault, STATUS_BAD_INPUT,
                     "%s: the %s data is cut short or damaged (%s); fetch or make the file again", u->path,
                     u->compression, cause ? cause : "it ends too soon");
}

static la_ssize_t feed_archive(struct archive *archive, void *context, const void **bytes) {
    struct unpacker *u = context;
    if (u->used == u->raw.size && !refill(u)) {
        archive_set_error(archive, errno, "%s", strerror(errno));
        return -1;
    }
    *bytes = u->raw.data + u->used;
    size_t size = u->raw.size - u->used;
    u->used = u->raw.size;
    return (la_ssize_t)size;
}

/* Moves to an archive's next file, past folders and what macOS adds. Returns libarchive's status. */
static int next_file(struct unpacker *u, const char **name) {
    for (struct archive_entry *entry;;) {
        int status = archive_read_next_header(u->archive, &entry);
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return status;
        *name = archive_entry_pathname(entry) ? archive_entry_pathname(entry) : "";
        if (archive_entry_filetype(entry) != AE_IFDIR && strncmp(*name, "__MACOSX/", 9) != 0 &&
            !strstr(*name, ".DS_Store"))
            return ARCHIVE_OK;
    }
}

static bool open_archive(struct unpacker *u, struct fault *fault) {
    u->archive = archive_read_new();
    archive_read_support_filter_bzip2(u->archive);
    archive_read_support_filter_xz(u->archive);
    archive_read_support_filter_zstd(u->archive);
    if (u->zipped) {
        archive_read_support_format_zip_streamable(u->archive);
    } else {
        archive_read_support_format_raw(u->archive);
        archive_read_support_format_empty(u->archive);
    }
    const char *name = "";
    int status = archive_read_open(u->archive, u, NULL, feed_archive, NULL);
    status = status == ARCHIVE_OK ? next_file(u, &name) : status;
    u->ended = status == ARCHIVE_EOF;
    if (status != ARCHIVE_OK && !u->ended)
        return damaged(u, archive_error_string(u->archive), fault);
    if (!u->zipped && archive_filter_count(u->archive) < 2)
        return damaged(u, NULL, fault);
    if (strstr(name, "[Content_Types]") == name || strstr(name, "_rels/") == name ||
        strstr(name, "xl/") == name || strstr(name, "docProps/") == name || strcmp(name, "mimetype") == 0)
        return fault_set(
            fault, STATUS_BAD_INPUT,
            "%s: this is a spreadsheet's own file, which bsprun does not read; save the sheet as CSV",
            u->path);
    return true;
}

bool unpacker_open(struct unpacker *u, const char *path, struct fault *fault) {
    static const struct {
        const char *name, *magic;
    } kinds[] = {{"gzip", "\x1f\x8b"},
                 {"zip", "PK\x03\x04"},
                 {"bzip2", "BZh"},
                 {"xz", "\xfd"
                        "7zXZ"},
                 {"zstd", "\x28\xb5\x2f\xfd"},
                 {"zstd", "\x50\x2a\x4d\x18"}};
    *u = (struct unpacker){path, open(path, O_RDONLY | O_CLOEXEC),
                           .raw = {memory_zeroed(RAW_BYTES, 1), 0, RAW_BYTES}};
    struct stat file;
    if (u->descriptor < 0 || fstat(u->descriptor, &file) != 0 || !refill(u))
        return cannot_read(u, fault);
    u->size = S_ISREG(file.st_mode) ? file.st_size : -1;
    const char *start = u->raw.data;
    for (size_t i = 0; i < LENGTH_OF(kinds); i++)
        if (strncmp(start, kinds[i].magic, strlen(kinds[i].magic)) == 0 &&
            (*start != 'B' || start[4] == '1' || start[4] == '\x17'))
            u->compression = kinds[i].name;
    if (!u->compression)
        return true;
    u->zipped = strcmp(u->compression, "zip") == 0;
    if (strcmp(u->compression, "gzip") != 0)
        return open_archive(u, fault);
    u->gzip = NEW_ZEROED(z_stream, 1);
    return inflateInit2(u->gzip, GZIP_WINDOW) == Z_OK ||
           fault_set(fault, STATUS_FAILED, "%s: zlib could not start", path);
}

/* A gzip file may be several, one after another, and then zeros. */
static ssize_t read_gzip(struct unpacker *u, char *room, size_t size, struct fault *fault) {
    z_stream *z = u->gzip;
    z->next_out = (Bytef *)room;
    z->avail_out = (uInt)size;
    while (z->avail_out == size) {
        if (u->used == u->raw.size && !refill(u))
            return cannot_read(u, fault) - 1;
        if (!u->raw.size && !u->within_member)
            return 0;
        if (!u->within_member && !u->raw.data[u->used]) {
            u->used++;
            continue;
        }
        z->next_in = (Bytef *)u->raw.data + u->used;
        z->avail_in = (uInt)(u->raw.size - u->used);
        int status = inflate(z, Z_NO_FLUSH);
        u->used = u->raw.size - z->avail_in;
        u->within_member = status != Z_STREAM_END;
        if (status == Z_STREAM_END)
            inflateReset(z);
        else if (status != Z_OK)
            return damaged(u, z->msg, fault) - 1;
    }
    return (ssize_t)(size - z->avail_out);
}

static ssize_t read_archive(struct unpacker *u, char *room, size_t size, struct fault *fault) {
    ssize_t got = u->ended ? 0 : archive_read_data(u->archive, room, size);
    const char *name = "";
    int next = !got && !u->ended && u->zipped ? next_file(u, &name) : ARCHIVE_EOF;
    u->ended = !got;
    if (next == ARCHIVE_OK)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: expected a zip of one file, but it also holds %.200s; unpack it, and name the "
                         "graph's file",
                         u->path, name) -
               1;
    return got < 0 || next != ARCHIVE_EOF ? damaged(u, archive_error_string(u->archive), fault) - 1 : got;
}

static ssize_t read_plain(struct unpacker *u, char *room, size_t size, struct fault *fault) {
    size_t held = LESSER(size, u->raw.size - u->used);
    memcpy(room, u->raw.data + u->used, held);
    u->used += held;
    ssize_t got = read_fully(u->descriptor, room + held, size - held, -1);
    return got < 0 ? cannot_read(u, fault) - 1 : got + (ssize_t)held;
}

bool unpacker_read(struct unpacker *u, struct buffer *to, size_t size, struct fault *fault) {
    char *room = buffer_reserve(to, size);
    ssize_t got = u->gzip      ? read_gzip(u, room, size, fault)
                  : u->archive ? read_archive(u, room, size, fault)
                               : read_plain(u, room, size, fault);
    if (got < 0)
        return false;
    to->size += (size_t)got;
    u->given += got;
    if (u->compression && u->given > UNCHECKED_EXPANSION && u->given / GREATEST_EXPANSION > u->taken)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: it expands more than %d times, which is the limit and which no real graph "
                         "does; if it is one, unpack it first",
                         u->path, GREATEST_EXPANSION);
    return true;
}

void unpacker_close(struct unpacker *u) {
    if (u->gzip)
        inflateEnd(u->gzip);
    if (u->archive)
        archive_read_free(u->archive);
    if (u->descriptor >= 0)
        close(u->descriptor);
    memory_free(u->gzip);
    buffer_free(&u->raw);
}
