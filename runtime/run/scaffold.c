#include "run/scaffold.h"

#include "base/files.h"
#include "base/memory.h"
#include "plugin/places.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_NAME = 100 };

static const char plugin[] =
    "/* Each vertex learns the greatest id from which it can be reached. */\n"
    "#include <bsprun.h>\n"
    "\n"
    "enum { OFFERS };  /* the channels */\n"
    "enum { LARGEST }; /* the aggregators */\n"
    "\n"
    "struct state {\n"
    "    bsp_id greatest;\n"
    "};\n"
    "\n"
    "static void compute(bsp_vertex *v, struct state *state) {\n"
    "    bool first = bsp_superstep(v) == 0;\n"
    "    bsp_id offer = first ? bsp_self(v) : bsp_message_int(v, OFFERS);\n"
    "    if (first || offer > state->greatest) {\n"
    "        state->greatest = offer;\n"
    "        bsp_broadcast_int(v, OFFERS, offer);\n"
    "        bsp_aggregate_int(v, LARGEST, offer);\n"
    "    }\n"
    "    bsp_halt(v);\n"
    "}\n"
    "\n"
    "BSP_PROGRAM(struct state, compute) = {\n"
    "    .about = \"The greatest id that reaches each vertex\",\n"
    "    .channels = {[OFFERS] = {.type = BSP_VERTEX, .combiner = BSP_MAX}},\n"
    "    .aggregators = {[LARGEST] = {.type = BSP_VERTEX, .combiner = BSP_MAX, .result = \"greatest\"}},\n"
    "    .columns = {BSP_VERTEX_COLUMN(struct state, greatest)},\n"
    "};\n";

static const char graph[] =
    "# Directed graph: a cycle with a tail, and a pair apart\n1 2\n2 3\n3 1\n3 4\n6 5\n";

/* The folder is quoted for the shell, and then for make. */
static char *compose_makefile(const char *name) {
    struct buffer text = {0};
    char *folder = places_header_folder();
    buffer_print(&text, "CFLAGS = -O2 -Wall\nBSPRUN_CFLAGS = -I'");
    for (const char *c = folder; *c; c++)
        buffer_print(&text, "%s%c", *c == '\'' ? "'\\'" : *c == '$' ? "$" : *c == '#' ? "\\" : "", *c);
    buffer_print(&text, "'\n\n%s.so: %s.c\n\t$(CC) $(BSPRUN_CFLAGS) $(CFLAGS) -shared -fPIC -o $@ %s.c -lm\n",
                 name, name, name);
    memory_free(folder);
    return text.data;
}

static void write_file(const char *folder, const char *file, const char *ending, const char *text,
                       struct fault *fault) {
    char *path = memory_format("%s/%s%s", folder, file, ending);
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    int error = descriptor < 0 ? errno : write_fully(descriptor, text, strlen(text), SIZE_MAX);
    if (descriptor >= 0 && close(descriptor) != 0)
        error = errno;
    if (error)
        fault_record(fault, STATUS_FAILED, "%s: cannot write: %s", path, strerror(error));
    memory_free(path);
}

bool scaffold_write(const char *folder, struct fault *fault) {
    const char *name = strrchr(folder, '/') ? strrchr(folder, '/') + 1 : folder;
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-");
    if (!length || name[length] || *name == '-' || length > LONGEST_NAME)
        return fault_set(fault, STATUS_BAD_INPUT,
                         "--new: expected a name of letters, digits, _ and -, but found \"%.200s\"", name);
    if (mkdir(folder, ACCESSPERMS) != 0)
        return fault_set(fault, STATUS_BAD_INPUT, "--new: cannot make the folder %s: %s", folder,
                         strerror(errno));
    char *makefile = compose_makefile(name);
    char *job = memory_format("{\n  \"program\": \"./%s.so\",\n  \"dataset\": \"graph.txt\",\n  \"output\": "
                              "\"result.tsv\",\n  \"report\": \"report.json\"\n}\n",
                              name);
    write_file(folder, name, ".c", plugin, fault);
    write_file(folder, "Makefile", "", makefile, fault);
    write_file(folder, "graph", ".txt", graph, fault);
    write_file(folder, "job", ".json", job, fault);
    memory_free(makefile);
    memory_free(job);
    return !fault->status;
}
