#include "dataset/dataset.h"

void dataset_free(struct dataset *dataset) {
    edge_list_free(&dataset->edges);
    buffer_free(&dataset->vertices);
    names_free(dataset->names);
    dataset->names = NULL;
    cell_rows_free(&dataset->rows[OF_VERTICES]);
    cell_rows_free(&dataset->rows[OF_EDGES]);
}
