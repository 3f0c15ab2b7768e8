// One vector register of each instruction set, and the few operations that kernels are made of.
// They are intrinsics, which MSVC, GCC and Clang all take. None is a fused multiply-add or an
// approximation that differs between processors, so every set rounds alike.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "runtime/cpu.hpp"
#include "runtime/instructions.hpp"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define BNPCI_X86 1
#include <immintrin.h>
#elif defined(__aarch64__) || defined(_M_ARM64)
#define BNPCI_NEON 1
#include <arm_neon.h>
#endif

// Functions between these two may use the named instructions, whatever the compiler's flags.
#define BNPCI_PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define BNPCI_BEGIN_TARGET(name) \
  BNPCI_PRAGMA(clang attribute push(__attribute__((target(name))), apply_to = function))
#define BNPCI_END_TARGET BNPCI_PRAGMA(clang attribute pop)
#elif defined(__GNUC__)
#define BNPCI_BEGIN_TARGET(name) BNPCI_PRAGMA(GCC push_options) BNPCI_PRAGMA(GCC target(name))
#define BNPCI_END_TARGET BNPCI_PRAGMA(GCC pop_options)
#else
#define BNPCI_BEGIN_TARGET(name)
#define BNPCI_END_TARGET
#endif

namespace bnpci::detail {

/// Less half of a positive float's bits, it gives those of 1 / sqrt(x) within 4%.
inline constexpr std::int32_t inverse_root_bits = 0x5F3759DF;

// Each set has `Floats` and `Doubles`, and these:
//   evens(a, b), odds(a, b)   every other lane of a, then of b
//   widen(floats)             as many floats as a register holds doubles
namespace baseline {

#if defined(BNPCI_X86) && !defined(BNPCI_PORTABLE)

using Floats = __m128;
using Doubles = __m128d;
BNPCI_INLINE Floats load(const float* from) { return _mm_loadu_ps(from); }
BNPCI_INLINE void store(Floats a, float* to) { _mm_storeu_ps(to, a); }
BNPCI_INLINE Floats repeat(float value) { return _mm_set1_ps(value); }
BNPCI_INLINE Floats add(Floats a, Floats b) { return _mm_add_ps(a, b); }
BNPCI_INLINE Floats subtract(Floats a, Floats b) { return _mm_sub_ps(a, b); }
BNPCI_INLINE Floats multiply(Floats a, Floats b) { return _mm_mul_ps(a, b); }
BNPCI_INLINE Floats divide(Floats a, Floats b) { return _mm_div_ps(a, b); }
BNPCI_INLINE Floats lower(Floats a, Floats b) { return _mm_min_ps(a, b); }
BNPCI_INLINE Floats higher(Floats a, Floats b) { return _mm_max_ps(a, b); }
BNPCI_INLINE Floats evens(Floats a, Floats b) { return _mm_shuffle_ps(a, b, 0x88); }
BNPCI_INLINE Floats odds(Floats a, Floats b) { return _mm_shuffle_ps(a, b, 0xDD); }
BNPCI_INLINE Floats rough_inverse_root(Floats a) {
  const __m128i half = _mm_srli_epi32(_mm_castps_si128(a), 1);
  return _mm_castsi128_ps(_mm_sub_epi32(_mm_set1_epi32(inverse_root_bits), half));
}
BNPCI_INLINE Doubles load(const double* from) { return _mm_loadu_pd(from); }
BNPCI_INLINE void store(Doubles a, double* to) { _mm_storeu_pd(to, a); }
BNPCI_INLINE Doubles widen(const float* from) {
  return _mm_cvtps_pd(_mm_castsi128_ps(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(from))));
}
BNPCI_INLINE Doubles add(Doubles a, Doubles b) { return _mm_add_pd(a, b); }
BNPCI_INLINE Doubles multiply(Doubles a, Doubles b) { return _mm_mul_pd(a, b); }

#elif defined(BNPCI_NEON) && !defined(BNPCI_PORTABLE)

// MSVC gives all NEON vectors one type, so the doubles need a type of their own to overload on.
using Floats = float32x4_t;
struct Doubles {
  float64x2_t pair;
};
BNPCI_INLINE Floats load(const float* from) { return vld1q_f32(from); }
BNPCI_INLINE void store(Floats a, float* to) { vst1q_f32(to, a); }
BNPCI_INLINE Floats repeat(float value) { return vdupq_n_f32(value); }
BNPCI_INLINE Floats add(Floats a, Floats b) { return vaddq_f32(a, b); }
BNPCI_INLINE Floats subtract(Floats a, Floats b) { return vsubq_f32(a, b); }
BNPCI_INLINE Floats multiply(Floats a, Floats b) { return vmulq_f32(a, b); }
BNPCI_INLINE Floats divide(Floats a, Floats b) { return vdivq_f32(a, b); }
BNPCI_INLINE Floats lower(Floats a, Floats b) { return vminq_f32(a, b); }
BNPCI_INLINE Floats higher(Floats a, Floats b) { return vmaxq_f32(a, b); }
BNPCI_INLINE Floats evens(Floats a, Floats b) { return vuzp1q_f32(a, b); }
BNPCI_INLINE Floats odds(Floats a, Floats b) { return vuzp2q_f32(a, b); }
BNPCI_INLINE Floats rough_inverse_root(Floats a) {
  const int32x4_t half = vshrq_n_s32(vreinterpretq_s32_f32(a), 1);
  return vreinterpretq_f32_s32(vsubq_s32(vdupq_n_s32(inverse_root_bits), half));
}
BNPCI_INLINE Doubles load(const double* from) { return {vld1q_f64(from)}; }
BNPCI_INLINE void store(Doubles a, double* to) { vst1q_f64(to, a.pair); }
BNPCI_INLINE Doubles widen(const float* from) { return {vcvt_f64_f32(vld1_f32(from))}; }
BNPCI_INLINE Doubles add(Doubles a, Doubles b) { return {vaddq_f64(a.pair, b.pair)}; }
BNPCI_INLINE Doubles multiply(Doubles a, Doubles b) { return {vmulq_f64(a.pair, b.pair)}; }

#else  // Any other processor gets registers of one lane. BNPCI_PORTABLE lets the tests run them.

using Floats = float;
using Doubles = double;
inline float load(const float* from) { return *from; }
inline void store(float a, float* to) { *to = a; }
inline float repeat(float value) { return value; }
inline float add(float a, float b) { return a + b; }
inline float subtract(float a, float b) { return a - b; }
inline float multiply(float a, float b) { return a * b; }
inline float divide(float a, float b) { return a / b; }
inline float lower(float a, float b) { return a < b ? a : b; }
inline float higher(float a, float b) { return a > b ? a : b; }
inline float evens(float a, float /*b*/) { return a; }
inline float odds(float /*a*/, float b) { return b; }
inline float rough_inverse_root(float a) {
  return bit_cast<float>(inverse_root_bits - bit_cast<std::int32_t>(a) / 2);
}
inline double load(const double* from) { return *from; }
inline void store(double a, double* to) { *to = a; }
inline double widen(const float* from) { return *from; }
inline double add(double a, double b) { return a + b; }
inline double multiply(double a, double b) { return a * b; }

#endif

}  // namespace baseline

#if BNPCI_WIDE_X86

BNPCI_BEGIN_TARGET("avx2")
namespace avx2 {

using Floats = __m256;
using Doubles = __m256d;
BNPCI_INLINE Floats load(const float* from) { return _mm256_loadu_ps(from); }
BNPCI_INLINE void store(Floats a, float* to) { _mm256_storeu_ps(to, a); }
BNPCI_INLINE Floats repeat(float value) { return _mm256_set1_ps(value); }
BNPCI_INLINE Floats add(Floats a, Floats b) { return _mm256_add_ps(a, b); }
BNPCI_INLINE Floats subtract(Floats a, Floats b) { return _mm256_sub_ps(a, b); }
BNPCI_INLINE Floats multiply(Floats a, Floats b) { return _mm256_mul_ps(a, b); }
BNPCI_INLINE Floats divide(Floats a, Floats b) { return _mm256_div_ps(a, b); }
BNPCI_INLINE Floats lower(Floats a, Floats b) { return _mm256_min_ps(a, b); }
BNPCI_INLINE Floats higher(Floats a, Floats b) { return _mm256_max_ps(a, b); }
/// A shuffle works within each half of the register, which leaves the middle quarters swapped.
BNPCI_INLINE Floats in_order(Floats a) {
  return _mm256_castpd_ps(_mm256_permute4x64_pd(_mm256_castps_pd(a), 0xD8));
}
BNPCI_INLINE Floats evens(Floats a, Floats b) { return in_order(_mm256_shuffle_ps(a, b, 0x88)); }
BNPCI_INLINE Floats odds(Floats a, Floats b) { return in_order(_mm256_shuffle_ps(a, b, 0xDD)); }
BNPCI_INLINE Floats rough_inverse_root(Floats a) {
  const __m256i half = _mm256_srli_epi32(_mm256_castps_si256(a), 1);
  return _mm256_castsi256_ps(_mm256_sub_epi32(_mm256_set1_epi32(inverse_root_bits), half));
}
BNPCI_INLINE Doubles load(const double* from) { return _mm256_loadu_pd(from); }
BNPCI_INLINE void store(Doubles a, double* to) { _mm256_storeu_pd(to, a); }
BNPCI_INLINE Doubles widen(const float* from) { return _mm256_cvtps_pd(_mm_loadu_ps(from)); }
BNPCI_INLINE Doubles add(Doubles a, Doubles b) { return _mm256_add_pd(a, b); }
BNPCI_INLINE Doubles multiply(Doubles a, Doubles b) { return _mm256_mul_pd(a, b); }

}  // namespace avx2
BNPCI_END_TARGET

BNPCI_BEGIN_TARGET("avx512f")
namespace avx512 {

/// The unmasked forms of some intrinsics draw a false warning from GCC 12 (its bug 105593).
inline constexpr __mmask16 all_lanes = 0xFFFF;

using Floats = __m512;
using Doubles = __m512d;
BNPCI_INLINE Floats load(const float* from) { return _mm512_loadu_ps(from); }
BNPCI_INLINE void store(Floats a, float* to) { _mm512_storeu_ps(to, a); }
BNPCI_INLINE Floats repeat(float value) { return _mm512_set1_ps(value); }
BNPCI_INLINE Floats add(Floats a, Floats b) { return _mm512_add_ps(a, b); }
BNPCI_INLINE Floats subtract(Floats a, Floats b) { return _mm512_sub_ps(a, b); }
BNPCI_INLINE Floats multiply(Floats a, Floats b) { return _mm512_mul_ps(a, b); }
BNPCI_INLINE Floats divide(Floats a, Floats b) { return _mm512_div_ps(a, b); }
BNPCI_INLINE Floats lower(Floats a, Floats b) { return _mm512_maskz_min_ps(all_lanes, a, b); }
BNPCI_INLINE Floats higher(Floats a, Floats b) { return _mm512_maskz_max_ps(all_lanes, a, b); }
BNPCI_INLINE Floats evens(Floats a, Floats b) {
  return _mm512_permutex2var_ps(
      a, _mm512_set_epi32(30, 28, 26, 24, 22, 20, 18, 16, 14, 12, 10, 8, 6, 4, 2, 0), b);
}
BNPCI_INLINE Floats odds(Floats a, Floats b) {
  return _mm512_permutex2var_ps(
      a, _mm512_set_epi32(31, 29, 27, 25, 23, 21, 19, 17, 15, 13, 11, 9, 7, 5, 3, 1), b);
}
BNPCI_INLINE Floats rough_inverse_root(Floats a) {
  const __m512i half = _mm512_maskz_srli_epi32(all_lanes, _mm512_castps_si512(a), 1);
  return _mm512_castsi512_ps(_mm512_sub_epi32(_mm512_set1_epi32(inverse_root_bits), half));
}
BNPCI_INLINE Doubles load(const double* from) { return _mm512_loadu_pd(from); }
BNPCI_INLINE void store(Doubles a, double* to) { _mm512_storeu_pd(to, a); }
BNPCI_INLINE Doubles widen(const float* from) {
  return _mm512_maskz_cvtps_pd(0xFF, _mm256_loadu_ps(from));
}
BNPCI_INLINE Doubles add(Doubles a, Doubles b) { return _mm512_add_pd(a, b); }
BNPCI_INLINE Doubles multiply(Doubles a, Doubles b) { return _mm512_mul_pd(a, b); }

}  // namespace avx512
BNPCI_END_TARGET

#endif

}  // namespace bnpci::detail
