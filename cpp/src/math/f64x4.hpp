// Four doubles that are worked on together, for loops that compilers vectorise badly. They go by
// reference, since the way to pass one by value depends on the instruction set.
#pragma once

#include <cstddef>
#include <cstring>
#include <functional>
#include <type_traits>

#include "runtime/cpu.hpp"

namespace bnpci::detail {

#if BNPCI_VECTOR_TYPES
using f64x4 = double __attribute__((vector_size(32)));
#else
struct f64x4 {
  double lane[4];

  double operator[](std::size_t k) const { return lane[k]; }
  double& operator[](std::size_t k) { return lane[k]; }
  template <class Operation>
  f64x4 with(const f64x4& o, Operation operation) const {
    return {operation(lane[0], o[0]), operation(lane[1], o[1]), operation(lane[2], o[2]),
            operation(lane[3], o[3])};
  }
  f64x4 operator+(const f64x4& o) const { return with(o, std::plus()); }
  f64x4 operator-(const f64x4& o) const { return with(o, std::minus()); }
  f64x4 operator*(const f64x4& o) const { return with(o, std::multiplies()); }
  f64x4 operator*(double factor) const { return *this * f64x4{factor, factor, factor, factor}; }
  void operator+=(const f64x4& o) { *this = *this + o; }
};
#endif

BNPCI_INLINE void store_floats(const f64x4& values, float* out) {
#if BNPCI_VECTOR_TYPES
  using Floats = float __attribute__((vector_size(16)));
  const Floats narrow = __builtin_convertvector(values, Floats);
  std::memcpy(out, &narrow, sizeof narrow);
#else
  for (std::size_t k = 0; k < 4; ++k) out[k] = static_cast<float>(values[k]);
#endif
}

/// Adds `Count` values, 2 or 4, to as many doubles in a row, with one load and one store.
template <std::size_t Count>
BNPCI_INLINE void add_to(void* sums, const f64x4& values) {
#if BNPCI_VECTOR_TYPES
  using f64x2 = double __attribute__((vector_size(16)));
  std::conditional_t<Count == 2, f64x2, f64x4> total;
  std::memcpy(&total, sums, sizeof total);
  if constexpr (Count == 2) {
    total += f64x2{values[0], values[1]};
  } else {
    total += values;
  }
  std::memcpy(sums, &total, sizeof total);
#else
  f64x4 total{};
  std::memcpy(&total, sums, Count * sizeof(double));
  total += values;
  std::memcpy(sums, &total, Count * sizeof(double));
#endif
}

}  // namespace bnpci::detail
