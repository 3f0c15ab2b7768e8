// Single precision, in forms that loops can vectorise, where speed matters more than the last
// digits.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "math/f32x8.hpp"
#include "runtime/cpu.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

inline constexpr float fast_expf_range = 60;

/// exp(value), to a relative 3e-7. The argument is limited to that range on either side of 0.
BNPCI_INLINE float fast_expf(float value) {
  constexpr float shifter = 12582912.0F;  // Adding it leaves a whole number in the low bits.
  const float x = std::min(std::max(value, -fast_expf_range), fast_expf_range);
  const float shifted = x * 1.44269504F + shifter;
  const float twos = shifted - shifter;
  const float r = (x - twos * 0.693359375F) + twos * 2.12194440e-4F;
  const float tail = 1.0F / 24 + r * (1.0F / 120 + r * (1.0F / 720));
  const float series = (1 + r) + r * r * (0.5F + r * (1.0F / 6) + r * r * tail);
  return bit_cast<float>(bit_cast<std::uint32_t>(series) +
                         (bit_cast<std::uint32_t>(shifted) << 23U));
}

/// The logarithm of a positive, normal number, by the method of `fast_log`.
BNPCI_INLINE float fast_logf(float value) {
  constexpr std::uint32_t root_half = 0x3F3504F3U;
  constexpr std::uint32_t one = 0x3F800000U;
  const std::uint32_t biased = (bit_cast<std::uint32_t>(value) + (one - root_half)) >> 23U;
  const auto m = bit_cast<float>(bit_cast<std::uint32_t>(value) - (biased << 23U) + one);
  const float t = (m - 1) / (m + 1);
  const float s = t * t;
  return static_cast<float>(static_cast<std::int32_t>(biased) - 127) * 0.693147181F +
         2 * t * (1 + s * (1.0F / 3 + s * (1.0F / 5 + s * (1.0F / 7))));
}

/// The log odds of the normal probability below z, which they give to 1.4e-4 (Page, 1977).
BNPCI_INLINE float normal_log_odds(float z) { return z * (1.5976F + 0.070566F * z * z); }
BNPCI_INLINE float normal_log_odds_slope(float z) { return 1.5976F + 3 * 0.070566F * z * z; }

/// The sum over n rows of the product of the arrays. Each lane takes few enough terms to keep about
/// six digits.
template <class... Floats>
double float_sum(std::size_t n, const Floats*... arrays) {
  struct Loaded {
    Loaded(const float* from) { std::memcpy(&values, from, sizeof values); }
    f32x8 values{};
  };
  return vectorised([=] {
    double total = 0;
    std::size_t i = 0;
    while (i + 32 <= n) {
      f32x8 a{};
      f32x8 b{};
      f32x8 c{};
      f32x8 d{};
      for (const std::size_t end = std::min(n, i + 2 * tile_rows); i + 32 <= end; i += 32) {
        a += (Loaded(arrays + i).values * ...);
        b += (Loaded(arrays + i + 8).values * ...);
        c += (Loaded(arrays + i + 16).values * ...);
        d += (Loaded(arrays + i + 24).values * ...);
      }
      const f32x8 lanes = (a + b) + (c + d);
      for (std::size_t k = 0; k < 4; ++k) total += lanes[k] + lanes[k + 4];
    }
    for (; i < n; ++i) total += (arrays[i] * ...);
    return total;
  });
}

inline void add_multiple(const float* of, double factor, std::size_t n, float* to) {
  for_rows(n, [=, times = static_cast<float>(factor)](std::size_t i) { to[i] += times * of[i]; });
}

}  // namespace bnpci::detail
