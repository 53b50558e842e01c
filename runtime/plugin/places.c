#include "plugin/places.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/text.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

char *places_own_folder(void) {
    char path[PATH_MAX] = {0};
    char *slash = readlink("/proc/self/exe", path, sizeof path - 1) > 0 ? strrchr(path, '/') : NULL;
    return slash ? memory_format("%.*s", (int)(slash - path), path) : memory_format("%s", INSTALLED_BIN);
}

/* An install that was moved keeps its shape, so the usual place beside the executable comes before the
 * one that it was configured for. */
static char *find_folder(const char *in_build_tree, const char *beside, const char *installed,
                         const char *witness) {
    char *own = places_own_folder(), *found = NULL;
    const char *relatives[] = {in_build_tree, strcmp(own, INSTALLED_BIN) != 0 ? beside : NULL};
    for (size_t i = 0; i < 2 && relatives[i] && !found; i++) {
        char *folder = memory_format("%s/%s", own, relatives[i]),
             *file = memory_format("%s/%s", folder, witness);
        char *real = access(file, F_OK) == 0 ? realpath(folder, NULL) : NULL;
        found = real ? memory_format("%s", real) : NULL;
        free(real);
        memory_free(folder);
        memory_free(file);
    }
    memory_free(own);
    return found ? found : memory_format("%s", installed);
}

char *places_header_folder(void) {
    return find_folder("include", "../include", INSTALLED_INCLUDE, "bsprun.h");
}

struct buffer places_of_programs(void) {
    struct buffer folders = {0};
    for (const char *at = getenv("BSPRUN_PATH"); at && *at; at += *at == ':') {
        int length = (int)strcspn(at, ":");
        if (length)
            BUFFER_PUSH(&folders, char *, memory_format("%.*s", length, at));
        at += length;
    }
    BUFFER_PUSH(&folders, char *, find_folder("programs/.libs", "../lib/bsprun", INSTALLED_PROGRAMS, "."));
    return folders;
}

/* The folders are numbered from 1, and a release has only the programs that have changed since. */
struct buffer places_of_released(const char *path) {
    enum { LAST_RELEASE = 1 };
    const char *file = strrchr(path, '/');
    int length = (int)(file - path);
    struct buffer paths = {0};
    for (int release = 1; release <= LAST_RELEASE; release++) {
        char *installed = memory_format("%.*s/release-%d%s", length, path, release, file),
             *built = memory_format("%.*s/../release-%d/.libs%s", length, path, release, file);
        if (access(installed, F_OK) != 0)
            SWAP(installed, built);
        if (access(installed, F_OK) == 0)
            BUFFER_PUSH(&paths, char *, memory_format("%s", installed));
        memory_free(installed);
        memory_free(built);
    }
    return paths;
}

static int compare_texts(const void *one, const void *other) {
    return strcmp(*(char *const *)one, *(char *const *)other);
}

struct buffer places_list_programs(void) {
    struct buffer folders = places_of_programs(), names = {0};
    for (size_t i = 0; i < BUFFER_COUNT(&folders, char *); i++) {
        DIR *folder = opendir(BUFFER_ITEMS(&folders, char *)[i]);
        for (const struct dirent *entry; folder && (entry = readdir(folder));)
            if (text_ends_with(entry->d_name, ".so"))
                BUFFER_PUSH(&names, char *,
                            memory_format("%.*s", (int)strlen(entry->d_name) - 3, entry->d_name));
        if (folder)
            closedir(folder);
    }
    buffer_free_blocks(&folders);
    char **sorted = BUFFER_ITEMS(&names, char *);
    size_t count = BUFFER_COUNT(&names, char *), kept = 0;
    if (count)
        qsort(sorted, count, sizeof *sorted, compare_texts);
    for (size_t i = 0; i < count; i++) {
        if (kept && strcmp(sorted[i], sorted[kept - 1]) == 0)
            memory_free(sorted[i]);
        else
            sorted[kept++] = sorted[i];
    }
    names.size = kept * sizeof *sorted;
    return names;
}
