/* What the compiler is told about hot code. */
#ifndef BASE_CPU_H
#define BASE_CPU_H

#include <stdint.h> /* any header of the C library defines __GLIBC__ */

#ifndef __has_feature
#define __has_feature(feature) 0
#endif

#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED 1
#else
#define SANITIZED 0
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Compiles a function for newer processors too; the loader picks. A sanitizer cannot run that early. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && !SANITIZED
#define FOR_EACH_CPU __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define FOR_EACH_CPU
#endif

/* Where speculative store bypass is off, as on many virtual machines, a load waits until the addresses of all
 * earlier stores are known. A loop that scatters therefore loads a group of items, and then stores them. This
 * keeps the compiler from interleaving the two again. */
#define LOADS_FIRST() __atomic_signal_fence(__ATOMIC_SEQ_CST)

/* In a loop that waits for another thread. */
#ifdef __x86_64__
#define SPIN_PAUSE() __builtin_ia32_pause()
#else
#define SPIN_PAUSE() LOADS_FIRST()
#endif

/* The last member of a struct that each thread has one of, in an array. It keeps the next thread's members
 * out of this one's cache lines, which processors fetch in pairs. */
struct thread_gap {
    char unused[128];
};

/* For bytes and words that several threads touch within one parallel region. */
#define SHARED_LOAD(place) __atomic_load_n(place, __ATOMIC_RELAXED)
#define SHARED_STORE(place, value) __atomic_store_n(place, value, __ATOMIC_RELAXED)
#define SHARED_SWAP(place, value) __atomic_exchange_n(place, value, __ATOMIC_RELAXED)
#define SHARED_ADD(place, value) __atomic_fetch_add(place, value, __ATOMIC_RELAXED)

#endif
