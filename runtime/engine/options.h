/* What a job asks of one run. */
#ifndef ENGINE_OPTIONS_H
#define ENGINE_OPTIONS_H

#include "engine/compute/compute.h"
#include "engine/save/checkpoint.h"

struct engine_options {
    struct program program; /* checked, and after its `setup` */
    struct layout layout;
    int64_t max_supersteps; /* 0: no limit */
    struct checkpoint_options checkpoint;
    struct traced traced;
};

#endif
