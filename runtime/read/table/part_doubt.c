#include "read/table/part_doubt.h"

#include "read/headings/headings.h"
#include "read/table/ends_doubt.h"

#include <float.h>

static bool may_be_rounded(struct evidence *e, int column) {
    return part_field(e->asked.part, column)->is_single &&
           evidence_column(e, column)->greatest > 1 << FLT_MANT_DIG;
}

void part_doubt(struct evidence *e) {
    const struct part *part = e->asked.part;
    const int *columns = e->dialect->columns;
    bool of_edges = e->asked.table == OF_EDGES, placed = e->grounds[COLUMN_SOURCE] == BY_PLACE;
    if (part->in_delta_lake)
        evidence_warn(e, NULL,
                      "all files of this Delta Lake table are read, even those that its log has removed; "
                      "export the table, or give its files as a list");
    for (enum column_role role = COLUMN_SOURCE; role <= COLUMN_TARGET && !e->doubted; role++)
        if (may_be_rounded(e, columns[role]))
            evidence_doubt(e, NULL,
                           "column %s holds ids as reals of 32 bits, so that several vertices may have "
                           "become one; export them as integers",
                           evidence_label(e, columns[role]).text);
    if (e->doubted || !placed)
        return;
    if (of_edges && part->first_key < evidence_width(e) && !evidence_is_taken(e, part->first_key) &&
        !heading_is_attribute(evidence_heading(e, part->first_key)) && evidence_overlap(e, columns) == 0)
        evidence_doubt(
            e, NULL,
            "columns %s and %s are read as the ends, but so could the folders' %s be one; " NAME_THEM,
            evidence_label(e, columns[COLUMN_SOURCE]).text, evidence_label(e, columns[COLUMN_TARGET]).text,
            evidence_label(e, part->first_key).text);
    else if (!of_edges && part->placed < part->first_key && columns[COLUMN_SOURCE] < part->placed)
        evidence_doubt(e, NULL,
                       "column %s is read as the id, but so could the data frame's index %s be; give "
                       "\"vertices\" as {\"path\": ..., \"id\": COLUMN}",
                       evidence_label(e, columns[COLUMN_SOURCE]).text, evidence_label(e, part->placed).text);
}
