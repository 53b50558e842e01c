/* The numbers that Parquet's specification gives to things. Private to this folder. */
#ifndef PARQUET_FORMAT_H
#define PARQUET_FORMAT_H

#include <stdbool.h>

#define PARQUET_MAGIC "PAR1"
#define ENCRYPTED_MAGIC "PARE"

enum { MAGIC_BYTES = 4 };

enum physical { BOOLEAN, INT32, INT64, INT96, FLOAT, DOUBLE, BYTE_ARRAY, FIXED_BYTES, PHYSICAL_TYPES };

/* Whether its values are runs of bytes, and not numbers that fit a word. */
static inline bool physical_is_bytes(int physical) {
    return physical == INT96 || physical >= BYTE_ARRAY;
}

enum repetition { REQUIRED, OPTIONAL, REPEATED };
enum compression { UNCOMPRESSED, SNAPPY, GZIP, LZO, BROTLI, HADOOP_LZ4, ZSTD, RAW_LZ4 };
enum page_type { DATA_PAGE, INDEX_PAGE, DICTIONARY_PAGE, DATA_PAGE_2 };

enum encoding {
    PLAIN,
    PLAIN_DICTIONARY = 2,
    RLE,
    BIT_PACKED,
    DELTA_INTEGERS,
    DELTA_LENGTHS,
    DELTA_PREFIXES,
    RLE_DICTIONARY,
    STREAM_SPLIT
};

/* The members of LogicalType. The ninth is kept for intervals, which have only the older annotation. */
enum logical {
    LOGICAL_NONE,
    LOGICAL_STRING,
    LOGICAL_MAP,
    LOGICAL_LIST,
    LOGICAL_ENUM,
    LOGICAL_DECIMAL,
    LOGICAL_DATE,
    LOGICAL_TIME,
    LOGICAL_TIMESTAMP,
    LOGICAL_INTERVAL,
    LOGICAL_INTEGER,
    LOGICAL_NULL,
    LOGICAL_JSON,
    LOGICAL_BSON,
    LOGICAL_UUID,
    LOGICAL_FLOAT16,
    LOGICAL_VARIANT,
    LOGICAL_GEOMETRY,
    LOGICAL_GEOGRAPHY,
    LOGICAL_OTHER
};

/* The members of FileMetaData, SchemaElement, KeyValue, RowGroup, ColumnChunk, ColumnMetaData, Statistics and
 * PageHeader. */
enum { FILE_VERSION = 1, FILE_SCHEMA, FILE_ROWS, FILE_GROUPS, FILE_NOTES, FILE_WRITER };
enum {
    ELEMENT_TYPE = 1,
    ELEMENT_WIDTH,
    ELEMENT_REPETITION,
    ELEMENT_NAME,
    ELEMENT_CHILDREN,
    ELEMENT_CONVERTED,
    ELEMENT_SCALE,
    ELEMENT_LOGICAL = 10
};
enum { NOTE_KEY = 1, NOTE_VALUE };
enum { GROUP_CHUNKS = 1, GROUP_EXPANDED, GROUP_ROWS };
enum { CHUNK_PATH = 1, CHUNK_OFFSET, CHUNK_FACTS, CHUNK_CRYPTO = 8 };
enum {
    FACTS_TYPE = 1,
    FACTS_ENCODINGS,
    FACTS_PATH,
    FACTS_CODEC,
    FACTS_COUNT,
    FACTS_EXPANDED,
    FACTS_STORED,
    FACTS_DATA = 9,
    FACTS_DICTIONARY = 11,
    FACTS_STATISTICS
};
enum { STATISTICS_NULLS = 3 };
enum {
    PAGE_TYPE = 1,
    PAGE_EXPANDED,
    PAGE_STORED,
    PAGE_CHECKSUM,
    PAGE_DATA,
    PAGE_DICTIONARY = 7,
    PAGE_DATA_2
};

/* Those of DataPageHeader, whose first two are DictionaryPageHeader's too, and of DataPageHeaderV2. */
enum { DATA_COUNT = 1, DATA_ENCODING, DATA_DEFINITIONS, DATA_REPETITIONS };
enum { DATA_2_ENCODING = 4, DATA_2_DEFINITIONS, DATA_2_REPETITIONS, DATA_2_COMPRESSED };

#endif
