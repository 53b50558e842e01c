/* How far compressed input may expand. */
#ifndef BASE_EXPANSION_H
#define BASE_EXPANSION_H

/* Past this size, by no more than this factor. Edge lists reach about 50. */
enum { UNCHECKED_EXPANSION = 32 << 20, GREATEST_EXPANSION = 500 };

#endif
