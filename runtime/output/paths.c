#include "output/paths.h"

#include "base/files.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, LONGEST_KEPT_NAME = 200 };

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static int folder_length(const char *path) {
    return (int)(path_name(path) - path);
}

char *path_folder(const char *path) {
    return folder_length(path) ? memory_format("%.*s", folder_length(path), path) : memory_format("./");
}

char *path_resolve(const char *path) {
    char *resolved = memory_format("%s", path);
    char target[PATH_MAX];
    for (int links = 0; links < MOST_LINKS; links++) {
        ssize_t length = readlink(resolved, target, sizeof target);
        if (length <= 0)
            break;
        char *next = memory_format("%.*s%.*s", target[0] == '/' ? 0 : folder_length(resolved), resolved,
                                   (int)length, target);
        memory_free(resolved);
        resolved = next;
    }
    return resolved;
}

char *path_hidden(const char *path, const char *suffix) {
    const char *name = path_name(path);
    if (strlen(name) <= LONGEST_KEPT_NAME)
        return memory_format("%.*s.%s%s", folder_length(path), path, name, suffix);
    uint64_t hash = 0;
    while (*name)
        hash = hash_mix(hash + (unsigned char)*name++);
    return memory_format("%.*s.%016" PRIx64 "%s", folder_length(path), path, hash, suffix);
}

static bool same_node(const struct stat *one, const struct stat *other) {
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

static bool same_existing(const char *one, const char *other) {
    struct stat first, second;
    return stat(one, &first) == 0 && stat(other, &second) == 0 && same_node(&first, &second);
}

bool path_same(const char *one, const char *other) {
    if (same_existing(one, other))
        return true;
    char *first = path_resolve(one), *second = path_resolve(other);
    char *first_folder = path_folder(first), *second_folder = path_folder(second);
    bool same =
        strcmp(path_name(first), path_name(second)) == 0 && same_existing(first_folder, second_folder);
    memory_free(first);
    memory_free(second);
    memory_free(first_folder);
    memory_free(second_folder);
    return same;
}

bool path_is_standard_output(const char *path) {
    struct stat file, standard;
    return stat(path, &file) == 0 && fstat(STDOUT_FILENO, &standard) == 0 && same_node(&file, &standard);
}

bool path_is_stream(const char *path) {
    static const char *const descriptors[] = {"/dev/fd/", "/dev/stderr", "/proc/self/fd/"};
    struct stat file;
    if (stat(path, &file) != 0 || S_ISDIR(file.st_mode))
        return false;
    for (size_t i = 0; i < LENGTH_OF(descriptors); i++)
        if (strncmp(path, descriptors[i], strlen(descriptors[i])) == 0)
            return true;
    return !S_ISREG(file.st_mode) || path_is_standard_output(path);
}

/* 0 if it is not known. The device would not tell a file that is mounted from elsewhere on the same one. */
static uint64_t mount_of(const char *path) {
    int descriptor = open(path, O_PATH | O_NOFOLLOW | O_CLOEXEC);
    if (descriptor < 0)
        return 0;
    char *facts = memory_format("/proc/self/fdinfo/%d", descriptor);
    uint64_t mount = read_number(facts, "mnt_id:", 1, 0);
    memory_free(facts);
    close(descriptor);
    return mount;
}

static bool is_kept_for_its_owner(const struct stat *file, const struct stat *folder) {
    uid_t user = geteuid();
    return (folder->st_mode & S_ISVTX) && user && user != file->st_uid && user != folder->st_uid;
}

bool path_is_fixed(const char *path) {
    char *folder = path_folder(path);
    struct stat file, around;
    bool fixed = lstat(path, &file) == 0 && stat(folder, &around) == 0 &&
                 (mount_of(path) != mount_of(folder) || access(folder, W_OK) != 0 ||
                  is_kept_for_its_owner(&file, &around));
    memory_free(folder);
    return fixed;
}

bool path_wants_parts(const char *path) {
    return *path && !*path_name(path);
}

const char *const form_extensions[TABLE_FORMS] = {".tsv", ".csv", ".parquet"};

enum table_form path_form(const char *path) {
    size_t length = strlen(path) - path_wants_parts(path);
    for (enum table_form form = 0; form < TABLE_FORMS; form++) {
        size_t ending = strlen(form_extensions[form]);
        if (length >= ending && strncasecmp(path + length - ending, form_extensions[form], ending) == 0)
            return form;
    }
    return FORM_TSV;
}
