#include "output/parts.h"

#include "base/files.h"
#include "base/memory.h"
#include "output/paths.h"
#include "output/staged.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define PART_PREFIX "part-"
#define ASIDE_SUFFIX ".aside"

enum { PART_DIGITS = 5 };

/* Whether the name is a part's, followed by `suffix`. */
static bool names_part(const char *name, const char *suffix) {
    if (strncmp(name, PART_PREFIX, strlen(PART_PREFIX)) != 0)
        return false;
    name += strlen(PART_PREFIX);
    size_t digits = strspn(name, "0123456789");
    name += digits;
    for (enum table_form form = 0; digits >= PART_DIGITS && form < TABLE_FORMS; form++) {
        size_t length = strlen(form_extensions[form]);
        if (strncmp(name, form_extensions[form], length) == 0 && strcmp(name + length, suffix) == 0)
            return true;
    }
    return false;
}

/* Whether one of the ranks writes the part of this name. */
static bool is_rewritten(const struct parts *parts, const char *name) {
    long rank = strtol(name + strlen(PART_PREFIX), NULL, 10);
    if (rank >= parts->count)
        return false;
    char *path = parts_path(parts, (int)rank);
    bool same = strcmp(path_name(path), name) == 0;
    memory_free(path);
    return same;
}

/* A part that cannot be moved is overwritten where it is, so this run must have one of its name. */
static bool stays(const struct parts *parts, const char *name, struct fault *fault) {
    char *path = memory_format("%s%s", parts->folder, name);
    bool fixed = path_is_fixed(path);
    if (fixed && !is_rewritten(parts, name))
        fault_record(fault, STATUS_FAILED,
                     "%s: this earlier part cannot be removed, since it is mounted or another user's", path);
    memory_free(path);
    return fixed;
}

enum action { CHECK, HIDE, UNHIDE, REMOVE };

static void act_on(const struct parts *parts, const char *name, enum action action, struct fault *fault) {
    if (((action == CHECK || action == HIDE) && stays(parts, name, fault)) || action == CHECK)
        return;
    const char *folder = parts->folder;
    char *path = memory_format("%s%s", folder, name), *other = NULL;
    if (action == HIDE)
        other = path_hidden(path, ASIDE_SUFFIX);
    else if (action == UNHIDE)
        other = memory_format("%s%.*s", folder, (int)(strlen(name + 1) - strlen(ASIDE_SUFFIX)), name + 1);
    /* Another machine that shares the folder may have come first. */
    if ((other ? rename(path, other) : unlink(path)) != 0 && errno != ENOENT)
        fault_record(fault, STATUS_FAILED, "%s: cannot replace: %s", path, strerror(errno));
    memory_free(path);
    memory_free(other);
}

/* On the parts themselves, or, given a suffix, on their hidden files that have it. */
static void act_on_all(const struct parts *parts, const char *suffix, enum action action,
                       struct fault *fault) {
    const char *folder = parts->folder;
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, NULL);
    if (count < 0) {
        fault_record(fault, STATUS_FAILED, "%s: cannot list the folder: %s", folder, strerror(errno));
        return;
    }
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (*suffix ? name[0] == '.' && names_part(name + 1, suffix) : names_part(name, ""))
            act_on(parts, name, action, fault);
        free(entries[i]);
    }
    free(entries);
}

bool parts_open(struct parts *parts, const char *folder, const struct ranks *ranks, struct fault *fault) {
    *parts = (struct parts){.folder = folder, .count = ranks->size};
    if (!folder)
        return true;
    parts->made = mkdir(folder, ACCESSPERMS) == 0;
    int error = parts->made ? sync_name(folder) : errno;
    if (error && error != EEXIST)
        fault_record(fault, STATUS_FAILED, "%s: cannot make the folder: %s", folder, strerror(error));
    else if (access(folder, R_OK | W_OK | X_OK) != 0)
        fault_record(fault, STATUS_FAILED, "%s: cannot write part files here: %s", folder, strerror(errno));
    else if (ranks->machine_rank == 0)
        act_on_all(parts, "", CHECK, fault);
    return ranks_agree(ranks, fault);
}

char *parts_path(const struct parts *parts, int rank) {
    return memory_format("%s" PART_PREFIX "%0*d%s", parts->folder, PART_DIGITS, rank,
                         form_extensions[path_form(parts->folder)]);
}

bool parts_cover(const struct parts *parts, const char *path) {
    if (!parts->folder)
        return false;
    char *resolved = path_resolve(path), *folder = path_folder(resolved);
    bool covered = names_part(path_name(resolved), "") && path_same(folder, parts->folder);
    memory_free(resolved);
    memory_free(folder);
    return covered;
}

bool parts_set_aside(const struct parts *parts, const struct ranks *ranks, struct fault *fault) {
    if (!parts->folder)
        return true;
    if (ranks->machine_rank == 0)
        act_on_all(parts, "", HIDE, fault);
    return ranks_agree(ranks, fault);
}

void parts_close(const struct parts *parts, bool keep_new, const struct ranks *ranks) {
    if (!parts->folder)
        return;
    struct fault ignored = {0}; /* the run's own outcome stands */
    ranks_barrier(ranks);
    if (ranks->machine_rank == 0) {
        act_on_all(parts, ASIDE_SUFFIX, keep_new ? REMOVE : UNHIDE, &ignored);
        if (keep_new)
            act_on_all(parts, STAGED_SUFFIX, REMOVE, &ignored);
    }
    ranks_barrier(ranks);
    if (parts->made && !keep_new)
        rmdir(parts->folder);
    ranks_barrier(ranks);
}
