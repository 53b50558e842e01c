#include "read/text/unpack.h"

#include "base/expansion.h"
#include "base/files.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <sys/stat.h>
#include <unistd.h>

enum { RAW_BYTES = 1 << 16, MAGIC_BYTES = 8, MOST_LAYERS = 8 };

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

static bool zip_failed(const struct unpacker *u, struct fault *fault) {
    const char *cause = archive_error_string(u->archive);
    if (cause && strstr(cause, "Unsupported ZIP compression"))
        return fault_set(fault, STATUS_BAD_INPUT, "%s: libarchive cannot read this zip (%s); unpack it first",
                         u->path, cause);
    return damaged(u, cause, fault);
}

/* libarchive gives a name only if the thread's locale can spell it. */
static int next_entry(struct unpacker *u, struct archive_entry **entry, const char **name) {
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0), before = uselocale(utf8);
    int status = archive_read_next_header(u->archive, entry);
    status = status == ARCHIVE_WARN ? ARCHIVE_OK : status;
    *name = status == ARCHIVE_OK ? archive_entry_pathname(*entry) : NULL;
    *name = *name ? *name : "a file whose name cannot be read";
    uselocale(before);
    if (utf8)
        freelocale(utf8);
    return status;
}

/* Moves to a zip's next file, past folders and what macOS adds. Sets `name` to NULL at the end. */
static bool next_file(struct unpacker *u, const char **name, struct fault *fault) {
    struct archive_entry *entry;
    int status;
    while ((status = next_entry(u, &entry, name)) == ARCHIVE_OK) {
        if (archive_entry_is_encrypted(entry))
            return fault_set(
                fault, STATUS_BAD_INPUT,
                "%s: the zip is encrypted; unpack it with its password, and name the graph's file", u->path);
        if (archive_entry_filetype(entry) != AE_IFDIR && strncmp(*name, "__MACOSX/", 9) != 0 &&
            strncmp(*name, "._", 2) != 0 && !strstr(*name, "/._") && !strstr(*name, ".DS_Store"))
            return true;
    }
    *name = NULL;
    u->ended = true;
    return status == ARCHIVE_EOF || zip_failed(u, fault);
}

static bool open_zip(struct unpacker *u, struct fault *fault) {
    u->compression = "zip";
    u->archive = archive_read_new();
    archive_read_support_format_zip_streamable(u->archive);
    const char *name;
    if (archive_read_open(u->archive, u, NULL, feed_archive, NULL) != ARCHIVE_OK)
        return zip_failed(u, fault);
    if (!next_file(u, &name, fault))
        return false;
    if (name &&
        (strstr(name, "[Content_Types]") == name || strstr(name, "_rels/") == name ||
         strstr(name, "xl/") == name || strstr(name, "docProps/") == name || strcmp(name, "mimetype") == 0))
        return fault_set(
            fault, STATUS_BAD_INPUT,
            "%s: this is a spreadsheet's own file, which bsprun does not read; save the sheet as CSV",
            u->path);
    return true;
}

static void end_stream(struct unpacker *u) {
    if (u->stream)
        u->codec->end(u->stream);
    u->stream = NULL;
}

/* Decodes what it can of the bytes at hand. Without any, the stream must still have something to give. */
static bool decode(struct unpacker *u, struct flow *flow, struct fault *fault) {
    size_t room = flow->out_size;
    flow->in = u->raw.data + u->used;
    flow->in_size = u->raw.size - u->used;
    u->stream = u->stream ? u->stream : u->codec->begin();
    enum decoded decoded = u->stream ? u->codec->decode(u->stream, flow) : DECODED_NO_MEMORY;
    u->used = u->raw.size - flow->in_size;
    if (decoded == DECODED_NO_MEMORY)
        return fault_set(fault, STATUS_FAILED, "%s: out of memory for decoding %s; unpack it first", u->path,
                         u->compression);
    if (decoded == DECODED_DAMAGE)
        return damaged(u, flow->cause, fault);
    if (decoded == DECODED_STREAM)
        end_stream(u);
    return !u->stream || u->raw.size || flow->out_size < room || damaged(u, NULL, fault);
}

// NOLINTBEGIN(misc-no-recursion): no deeper than MOST_LAYERS
static bool refill_layer(struct unpacker *u, struct fault *fault) {
    if (!u->outer)
        return refill(u) || cannot_read(u, fault);
    u->raw.size = u->used = 0;
    bool good = unpacker_read(u->outer, &u->raw, RAW_BYTES, fault);
    u->taken = u->outer->taken;
    return good;
}

/* A file may be several streams, one after another, with zeros between and after them. */
static ssize_t read_streams(struct unpacker *u, char *room, size_t size, struct fault *fault) {
    struct flow flow = {.out = room, .out_size = size};
    while (flow.out_size == size) {
        if (u->used == u->raw.size && !refill_layer(u, fault))
            return -1;
        if (!u->stream && !u->raw.size)
            return 0;
        if (!u->stream && !u->raw.data[u->used])
            u->used++;
        else if (!decode(u, &flow, fault))
            return -1;
    }
    return (ssize_t)(size - flow.out_size);
}

static ssize_t read_zip(struct unpacker *u, char *room, size_t size, struct fault *fault) {
    ssize_t got = u->ended ? 0 : archive_read_data(u->archive, room, size);
    const char *name = NULL;
    if (got < 0)
        return zip_failed(u, fault) - 1;
    if (!got && !u->ended && !next_file(u, &name, fault))
        return -1;
    if (name)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "%s: expected a zip of one file, but it also holds %.200s; unpack it, and name the "
                         "graph's file",
                         u->path, name) -
               1;
    return got;
}

static ssize_t read_plain(struct unpacker *u, char *room, size_t size, struct fault *fault) {
    size_t held = LESSER(size, u->raw.size - u->used);
    memcpy(room, u->raw.data + u->used, held);
    u->used += held;
    ssize_t got = read_fully(u->descriptor, room + held, size - held, -1);
    return got < 0 ? cannot_read(u, fault) - 1 : got + (ssize_t)held;
}

static ssize_t read_peeked(struct unpacker *u, char *room, size_t size) {
    size = LESSER(size, u->peeked.size);
    memcpy(room, u->peeked.data, size);
    u->peeked.size -= size;
    memmove(u->peeked.data, u->peeked.data + size, u->peeked.size);
    return (ssize_t)size;
}

bool unpacker_read(struct unpacker *u, struct buffer *to, size_t size, struct fault *fault) {
    char *room = buffer_reserve(to, size);
    ssize_t got = u->peeked.size ? read_peeked(u, room, size)
                  : u->codec     ? read_streams(u, room, size, fault)
                  : u->archive   ? read_zip(u, room, size, fault)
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

// NOLINTEND(misc-no-recursion)

/* A download may have been compressed once more on its way. */
static bool open_layers(struct unpacker *u, struct fault *fault) {
    for (int layers = 1; layers < MOST_LAYERS; layers++) {
        struct buffer start = {memory_zeroed(MAGIC_BYTES, 1), 0, MAGIC_BYTES};
        bool good = true;
        for (size_t before = SIZE_MAX; good && start.size != before && (before = start.size) < MAGIC_BYTES;)
            good = unpacker_read(u, &start, MAGIC_BYTES - start.size, fault);
        u->peeked = start;
        u->given = 0;
        const struct codec *inner = codec_of(start.data);
        if (!good || !inner)
            return good;
        *u = (struct unpacker){
            u->path, -1, u->size, inner->name, .codec = inner, .outer = memory_copy(u, 1, sizeof *u)};
    }
    return true;
}

bool unpacker_open(struct unpacker *u, const char *path, const char *source, struct fault *fault) {
    *u = (struct unpacker){path, open(source, O_RDONLY | O_CLOEXEC),
                           .raw = {memory_zeroed(RAW_BYTES, 1), 0, RAW_BYTES}};
    struct stat file;
    if (u->descriptor < 0 || fstat(u->descriptor, &file) != 0 || !refill(u))
        return cannot_read(u, fault);
    u->size = S_ISREG(file.st_mode) ? file.st_size : -1;
    u->codec = codec_of(u->raw.data);
    u->compression = u->codec ? u->codec->name : NULL;
    return u->codec ? open_layers(u, fault) : memcmp(u->raw.data, "PK\x03\x04", 4) != 0 || open_zip(u, fault);
}

// NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_LAYERS
void unpacker_close(struct unpacker *u) {
    end_stream(u);
    if (u->archive)
        archive_read_free(u->archive);
    if (u->descriptor >= 0)
        close(u->descriptor);
    if (u->outer)
        unpacker_close(u->outer);
    memory_free(u->outer);
    buffer_free(&u->peeked);
    buffer_free(&u->raw);
}
