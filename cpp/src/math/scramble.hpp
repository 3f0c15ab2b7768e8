#pragma once

#include <cstdint>

namespace bnpci::detail {

/// Mixes bits, for digests that stand in for an order of rows or columns.
inline std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ bits >> 31U) * 0x9E3779B97F4A7C15U + 1;
  bits = (bits ^ bits >> 29U) * 0xBF58476D1CE4E5B9U;
  return bits ^ bits >> 32U;
}

/// Adds a value to a digest. It is quicker than `scramble`, which must finish the digest.
inline std::uint64_t mixed(std::uint64_t digest, std::uint64_t value) {
  return (digest ^ digest >> 32U) * 0x9E3779B97F4A7C15U + value;
}

/// A number in [0, 1) that looks random.
inline double uniform(std::uint64_t bits) {
  return 0x1p-53 * static_cast<double>(scramble(bits) >> 11U);
}

}  // namespace bnpci::detail
