// Bit counting, and loops that the compiler vectorises for the instructions in use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "runtime/instructions.hpp"

#ifdef _MSC_VER
#include <intrin.h>
#endif

// BNPCI_PLAIN selects the code that MSVC gets, so that other compilers can test it.
#if defined(__GNUC__) && !defined(_MSC_VER) && !defined(BNPCI_PLAIN)
#define BNPCI_VECTOR_TYPES 1
#define BNPCI_UNROLL _Pragma("GCC unroll 16")
#define BNPCI_ROLLED _Pragma("GCC unroll 1")
#define BNPCI_INLINE __attribute__((always_inline)) inline
#else
#define BNPCI_VECTOR_TYPES 0
#define BNPCI_UNROLL
#define BNPCI_ROLLED
#ifdef _MSC_VER
#define BNPCI_INLINE __forceinline
#else
#define BNPCI_INLINE inline
#endif
#endif

namespace bnpci::detail {

template <class To, class From>
BNPCI_INLINE To bit_cast(From value) {
  static_assert(sizeof(To) == sizeof(From));
  To result;
  std::memcpy(&result, &value, sizeof result);
  return result;
}

/// Position of the highest set bit of a value that is not 0.
inline unsigned highest_bit(std::uint64_t value) {
#ifdef _MSC_VER
  unsigned long position = 0;
  _BitScanReverse64(&position, value);
  return position;
#else
  return 63U - static_cast<unsigned>(__builtin_clzll(value));
#endif
}

/// Position of the lowest set bit of a value that is not 0.
inline unsigned lowest_bit(std::uint64_t value) {
#ifdef _MSC_VER
  unsigned long position = 0;
  _BitScanForward64(&position, value);
  return position;
#else
  return static_cast<unsigned>(__builtin_ctzll(value));
#endif
}

/// A bit for each of n <= 64 bytes that are 0 or 1. Reads up to the next multiple of eight.
inline std::uint64_t pack_flags(const std::uint8_t* flags, std::size_t n) {
  std::uint64_t mask = 0;
  for (std::size_t i = 0; i < n; i += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, flags + i, sizeof word);
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    mask |= (word * 0x0102040810204080U) >> 56U << i;
  }
  return mask & ~std::uint64_t{0} >> (64 - n);
}

// MSVC cannot compile one loop for two instruction sets. It gets them in `math/lanes` alone.
#if BNPCI_VECTOR_TYPES && BNPCI_WIDE_X86

// The build forbids fused multiply-add, so all versions round alike. No store can change a copy of
// the kernel, so its captures can stay in registers.
template <class Kernel>
__attribute__((target("avx2,bmi,bmi2"), flatten)) auto run_with_avx2(const Kernel& kernel) {
  const Kernel own = kernel;
  return own();
}

template <class Kernel>
__attribute__((target("avx512f,avx512dq,avx512bw,avx512vl,bmi,bmi2"), flatten)) auto
run_with_avx512(const Kernel& kernel) {
  const Kernel own = kernel;
  return own();
}

/// Runs `kernel` as compiled for the instructions in use.
template <class Kernel>
auto vectorised(const Kernel& kernel) {
  if (instructions() == Instructions::avx512) return run_with_avx512(kernel);
  return instructions() >= Instructions::avx2 ? run_with_avx2(kernel) : kernel();
}

#else

template <class Kernel>
auto vectorised(const Kernel& kernel) {
  return kernel();
}

#endif

}  // namespace bnpci::detail
