// Bit counting, and vector instructions chosen at run time so that binaries stay portable.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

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
#define BNPCI_INLINE inline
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

// On Windows GCC does not align the stack for 32-byte vectors (its bug 54412).
#if BNPCI_VECTOR_TYPES && defined(__x86_64__) && !defined(__APPLE__) && !defined(_WIN32)

// Fused multiply-add is left out, so both versions round alike.
template <class Kernel>
__attribute__((target("avx2,bmi,bmi2,lzcnt"), flatten)) auto run_with_avx2(const Kernel& kernel) {
  const Kernel own = kernel;  // No store can change a copy, so its captures can stay in registers.
  return own();
}

/// Runs `kernel` as compiled for AVX2 where the processor has it.
template <class Kernel>
auto vectorised(const Kernel& kernel) {
  const bool supported = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  return supported ? run_with_avx2(kernel) : kernel();
}

#else

template <class Kernel>
auto vectorised(const Kernel& kernel) {
  return kernel();
}

#endif

}  // namespace bnpci::detail
