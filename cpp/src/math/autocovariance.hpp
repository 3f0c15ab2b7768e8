// Sums of lagged products of four series at once, by Fourier transform (Wiener and Khinchin).
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "math/f32x8.hpp"
#include "runtime/buffer.hpp"

namespace bnpci::detail {

/// Values and results have `lanes` numbers for each row, lag or frequency.
class Autocovariance {
 public:
  static constexpr std::size_t lanes = 4;

  /// For series of up to this many rows.
  explicit Autocovariance(std::size_t longest);

  /// By lag from 0 to n - 1. They last until the next call.
  const float* products(const float* values, std::size_t n);
  /// The first lane's power, at even steps of frequency from 0 to a half. A step is between a
  /// quarter and a half of one cycle in n rows.
  std::vector<double> periodogram(const float* values, std::size_t n);

  /// The real parts of the lanes, then the imaginary ones.
  struct alignas(32) Complex {
    f32x8 parts;
  };
  using Root = std::array<float, 2>;

 private:
  /// Leaves in `work_` what transforms back into the products, and returns its size.
  std::size_t square_transform(const float* values, std::size_t n);

  Buffer<Root> roots_;
  Buffer<Complex> work_;
};

}  // namespace bnpci::detail
