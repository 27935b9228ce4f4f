/* The few things that differ between compilers and systems. */
#ifndef SOSC_PLATFORM_H
#define SOSC_PLATFORM_H

#include <stdint.h>
#include <stdlib.h>

#ifndef SOSC_CHECKED
#define SOSC_CHECKED 0
#endif

/* The return type of a loop that is compiled twice; the loader picks the one the CPU can run. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) \
    && !defined(__SANITIZE_ADDRESS__)
#define SOSC_VECTORISED __attribute__((target_clones("avx2", "default"))) void
#else
#define SOSC_VECTORISED void
#endif

/* The return type of a part of such a loop, which must be inlined to share its instructions. */
#ifdef __GNUC__
#define SOSC_INLINED __attribute__((always_inline)) void
#else
#define SOSC_INLINED void
#endif

/* Lanes are doubles side by side, at any address, with the arithmetic of one. */
#ifdef __GNUC__
#define SOSC_LANES 4
typedef double sosc_lanes __attribute__((vector_size(32), aligned(8), may_alias));
#define SOSC_SUM_OF_LANES(lanes) (((lanes)[0] + (lanes)[2]) + ((lanes)[1] + (lanes)[3]))
typedef uint64_t sosc_words __attribute__((vector_size(32), aligned(8), may_alias));
#define SOSC_BYTES_AT(words, shift) \
    ((sosc_lanes)((*(sosc_words *)(words) >> (shift) & 255) | 0x4330000000000000ULL))
#define SOSC_PREFETCH(address) __builtin_prefetch(address)
#else
#define SOSC_LANES 1
typedef double sosc_lanes;
#define SOSC_SUM_OF_LANES(lanes) (lanes)
#define SOSC_BYTES_AT(words, shift) ((double)(*(words) >> (shift) & 255) + 4503599627370496.0)
#define SOSC_PREFETCH(address) ((void)(address))
#endif
#define SOSC_LANES_AT(values) ((sosc_lanes *)(values))
#define SOSC_INVERSE(lanes) (1.0 / (lanes))

/* Whether the processor and the system can run an instruction set. */
#if defined(__x86_64__) && defined(__GNUC__)
#define SOSC_HAS_AVX2() (__builtin_cpu_supports("avx2") != 0)
#define SOSC_HAS_AVX512() (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
#else
#define SOSC_HAS_AVX2() 0
#define SOSC_HAS_AVX512() 0
#endif

#ifdef __linux__
#include <sys/mman.h>
#endif

/* Faulting in small pages would take a third of a large fit, so a large block is whole huge pages.
   It begins `place` steps into the first, or all would compete for the same sets of the cache.
   `owned` is what to free. */
static inline void *sosc_allocate(size_t bytes, size_t place, void **owned) {
#if defined(MADV_HUGEPAGE) && !SOSC_CHECKED
    const size_t page = (size_t)1 << 21, skip = place * 4288;
    if (bytes >= page / 2 && bytes < SIZE_MAX / 2) {
        bytes = (bytes + skip + page - 1) / page * page;
        if (posix_memalign(owned, page, bytes)) return NULL;
        madvise(*owned, bytes, MADV_HUGEPAGE);
        return (char *)*owned + skip;
    }
#endif
    return *owned = malloc(bytes ? bytes : 1);
}

#endif
