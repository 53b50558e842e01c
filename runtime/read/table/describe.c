#include "read/table/describe.h"

#include "read/headings/headings.h"

enum { MOST_LISTED = 40, WIDEST_NAME = 28 };

/* On one line, and cut short between two characters. Returns its width. */
static int print_name(struct buffer *name, struct field heading) {
    name->size = 0;
    heading_print(name, heading);
    int width = 0;
    for (char *at = name->data; *at; at++) {
        width += (*at & 0xc0) != 0x80;
        if (width > WIDEST_NAME) {
            *at = 0;
            return WIDEST_NAME;
        }
        if (is_line_end(*at) || is_blank(*at))
            *at = ' ';
    }
    return width;
}

static void print_role(struct buffer *text, const struct evidence *e, int column) {
    static const char *const grounds[] = {
        [BY_PLACE] = "by its place", [BY_NAME] = "by its name", [BY_JOB] = "as the job says"};
    for (enum column_role role = 0; role < COLUMN_ROLES; role++)
        if (e->dialect->columns[role] == column) {
            buffer_print(text, "%s, %s\n", evidence_role(e, role), grounds[e->grounds[role]]);
            return;
        }
    buffer_print(text, "%s\n",
                 column == e->dialect->direction_column ? "direction, by its name and its values"
                 : column < e->lead && (!e->asked.part || part_has_cells(e->asked.part, column))
                     ? "not used: an index"
                     : "not used");
}

void describe_columns(struct evidence *e, const char *title) {
    static const char *const types[] = {"empty", "integer", "real", "date", "text"};
    struct buffer *text = &e->asked.findings->columns, name = {0};
    int widest = 0, type_width = 8, listed = 0;
    for (int column = 0; column < evidence_width(e); column++) {
        int width = column < MOST_LISTED || evidence_is_taken(e, column)
                        ? print_name(&name, evidence_heading(e, column))
                        : 0;
        widest = GREATER(widest, width);
        if (width && e->asked.part)
            type_width = GREATER(type_width, (int)strlen(part_field(e->asked.part, column)->type) + 1);
    }
    for (int column = 0; column < evidence_width(e); column++) {
        if (column >= MOST_LISTED && !evidence_is_taken(e, column))
            continue;
        int width = print_name(&name, evidence_heading(e, column));
        buffer_print(text, "  %-8s %-2d %s%*s%-*s ", listed++ ? "" : title, column + 1, name.data,
                     widest ? widest - width + 2 : 0, "", type_width,
                     e->asked.part ? part_field(e->asked.part, column)->type
                                   : types[evidence_column(e, column)->type]);
        print_role(text, e, column);
    }
    if ((size_t)listed < e->dialect->width)
        buffer_print(text, "  %-8s and %zu more, not used\n", "", e->dialect->width - (size_t)listed);
    buffer_free(&name);
}

void describe_edges(struct buffer *text, const struct dialect *dialect) {
    const int *columns = dialect->columns;
    const char *name = dialect->headings[COLUMN_WEIGHT];
    if (*dialect->syntax.separator)
        buffer_print(text, "; split at %s; %s", syntax_name(&dialect->syntax),
                     dialect->has_header ? "a header" : "no header");
    buffer_print(text, "; %s ids in columns %d and %d", dialect->names ? "text" : "integer",
                 columns[COLUMN_SOURCE] + 1, columns[COLUMN_TARGET] + 1);
    if (columns[COLUMN_WEIGHT] < 0)
        buffer_print(text, "; no weight column");
    else if (dialect->syntax.dictionaries)
        buffer_print(text, "; weights at %.60s in the dictionaries, else 1", name);
    else
        buffer_print(text, "; weights in column %d%s%.60s", columns[COLUMN_WEIGHT] + 1, *name ? ", " : "",
                     name);
}

void describe_lists(struct buffer *text, const struct dialect *dialect) {
    buffer_print(text, "; %s after the vertex, and %s between its neighbours; %s; %s ids; no weights",
                 syntax_name(&dialect->syntax), syntax_name(&dialect->list.between),
                 dialect->has_header ? "a header" : "no header", dialect->names ? "text" : "integer");
}
