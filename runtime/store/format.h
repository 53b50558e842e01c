/* A kind of stored file, and what its reader may find. */
#ifndef STORE_FORMAT_H
#define STORE_FORMAT_H

#include <stdint.h>

struct store_format {
    char magic[8];
    uint32_t version;            /* the one written, and the newest read */
    uint32_t small_blocks_since; /* from this version on, a checksum covers 64 KiB and not a MiB; or 0 */
};

enum store_verdict { STORE_WHOLE, STORE_UNREADABLE, STORE_FOREIGN, STORE_NEWER, STORE_DAMAGED };

#endif
