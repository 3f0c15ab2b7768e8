// Eight floats that are worked on together. As with `f64x4`, they go by reference.
#pragma once

#include <cstddef>
#include <functional>

#include "runtime/cpu.hpp"

namespace bnpci::detail {

#if BNPCI_VECTOR_TYPES
using f32x8 = float __attribute__((vector_size(32)));
#else
struct f32x8 {
  f32x8() = default;
  f32x8(float value) : lane{value, value, value, value, value, value, value, value} {}
  f32x8(float a, float b, float c, float d, float e, float f, float g, float h)
      : lane{a, b, c, d, e, f, g, h} {}

  float operator[](std::size_t k) const { return lane[k]; }
  float& operator[](std::size_t k) { return lane[k]; }
  template <class Operation>
  [[nodiscard]] f32x8 with(const f32x8& other, Operation operation) const {
    f32x8 result;
    for (std::size_t k = 0; k < 8; ++k) result[k] = operation(lane[k], other[k]);
    return result;
  }
  friend f32x8 operator+(const f32x8& a, const f32x8& b) { return a.with(b, std::plus()); }
  friend f32x8 operator-(const f32x8& a, const f32x8& b) { return a.with(b, std::minus()); }
  friend f32x8 operator*(const f32x8& a, const f32x8& b) { return a.with(b, std::multiplies()); }
  void operator+=(const f32x8& other) { *this = *this + other; }

  float lane[8];
};
#endif

}  // namespace bnpci::detail
