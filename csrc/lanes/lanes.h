/* A vector of doubles as wide as the compiler's flags allow, and what C's operators do not give. */
#ifndef SOSC_LANES_H
#define SOSC_LANES_H

#include <stdint.h>
#include <string.h>

#if !defined(__GNUC__)
#define SOSC_WIDTH 1
#elif defined(__AVX512F__)
#include <immintrin.h>
#define SOSC_WIDTH 8
#define SOSC_X86(name) _mm512_##name##_pd
#elif defined(__AVX2__)
#include <immintrin.h>
#define SOSC_WIDTH 4
#define SOSC_X86(name) _mm256_##name##_pd
#elif defined(__SSE2__)
#include <emmintrin.h>
#define SOSC_WIDTH 2
#define SOSC_X86(name) _mm_##name##_pd
#else
#define SOSC_WIDTH 2
#endif

/* A comparison gives a lane all its bits, or none. */
#if SOSC_WIDTH > 1
typedef double sosc_vector __attribute__((vector_size(8 * SOSC_WIDTH), aligned(8), may_alias));
typedef uint64_t sosc_bits __attribute__((vector_size(8 * SOSC_WIDTH), aligned(8), may_alias));
#define sosc_as_bits(vector) ((sosc_bits)(vector))
#define sosc_as_vector(bits) ((sosc_vector)(bits))
#define sosc_less(a, b) ((sosc_bits)((a) < (b)))
#define sosc_equal(a, b) ((sosc_bits)((a) == (b)))
#define sosc_lane(vector, lane) ((vector)[lane])
#else
typedef double sosc_vector;
typedef uint64_t sosc_bits;
static inline uint64_t sosc_as_bits(double a) { uint64_t b; memcpy(&b, &a, 8); return b; }
static inline double sosc_as_vector(uint64_t a) { double b; memcpy(&b, &a, 8); return b; }
#define sosc_less(a, b) (0 - (uint64_t)((a) < (b)))
#define sosc_equal(a, b) (0 - (uint64_t)((a) == (b)))
#define sosc_lane(vector, lane) (vector)
#endif

/* The return type of a loop that is never inlined: one long function compiles far more slowly. */
#ifdef __GNUC__
#define SOSC_APART __attribute__((noinline)) void
#else
#define SOSC_APART void
#endif

#define sosc_over(a, b) ((a) / (b)) /* Cython would cast the operands to double */

static inline sosc_vector sosc_each(double value) {
    sosc_vector zero = {0};
    return value - zero;
}

static inline sosc_vector sosc_pick(sosc_bits mask, sosc_vector yes, sosc_vector no) {
    return sosc_as_vector((mask & sosc_as_bits(yes)) | (~mask & sosc_as_bits(no)));
}

#ifdef SOSC_X86
#define sosc_lesser SOSC_X86(min)
#define sosc_greater SOSC_X86(max)
#else
static inline sosc_vector sosc_lesser(sosc_vector a, sosc_vector b) {
    return sosc_pick(sosc_less(a, b), a, b);
}
static inline sosc_vector sosc_greater(sosc_vector a, sosc_vector b) {
    return sosc_pick(sosc_less(b, a), a, b);
}
#endif

static inline int sosc_any(sosc_bits mask) {
#if SOSC_WIDTH == 8
    return _mm512_test_epi64_mask((__m512i)mask, (__m512i)mask) != 0;
#elif defined(SOSC_X86)
    return SOSC_X86(movemask)(sosc_as_vector(mask)) != 0;
#else
    return (sosc_lane(mask, 0) | sosc_lane(mask, SOSC_WIDTH - 1)) != 0;
#endif
}

#endif
