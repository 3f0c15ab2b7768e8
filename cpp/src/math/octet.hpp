// Eight floats that are worked on together. As with `Quad`, they go by reference.
#pragma once

#include <cstddef>
#include <functional>

#include "runtime/cpu.hpp"

namespace bnpci::detail {

#if BNPCI_VECTOR_TYPES
using Octet = float __attribute__((vector_size(32)));
#else
struct Octet {
  Octet() = default;
  Octet(float value) : lane{value, value, value, value, value, value, value, value} {}
  Octet(float a, float b, float c, float d, float e, float f, float g, float h)
      : lane{a, b, c, d, e, f, g, h} {}

  float operator[](std::size_t k) const { return lane[k]; }
  float& operator[](std::size_t k) { return lane[k]; }
  template <class Operation>
  [[nodiscard]] Octet with(const Octet& other, Operation operation) const {
    Octet result;
    for (std::size_t k = 0; k < 8; ++k) result[k] = operation(lane[k], other[k]);
    return result;
  }
  friend Octet operator+(const Octet& a, const Octet& b) { return a.with(b, std::plus()); }
  friend Octet operator-(const Octet& a, const Octet& b) { return a.with(b, std::minus()); }
  friend Octet operator*(const Octet& a, const Octet& b) { return a.with(b, std::multiplies()); }
  void operator+=(const Octet& other) { *this = *this + other; }

  float lane[8];
};
#endif

}  // namespace bnpci::detail
