// Sums of lagged products of eight series at once, by Fourier transform (Wiener and Khinchin).
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <vector>

namespace bnpci::detail {

class Autocovariance {
 public:
  static constexpr std::size_t lanes = 8;
  using Values = std::array<float, lanes>;
  using Sums = std::array<double, lanes>;

  /// Adds the products within one more stretch of the series.
  void add(const Values* values, std::size_t n);

  /// By lag from 0: the sums of products, and how many each has.
  [[nodiscard]] std::vector<Sums> products() const;
  [[nodiscard]] std::vector<double> counts() const;

 private:
  /// For all stretches that are padded to one length.
  struct Spectrum {
    std::vector<std::array<float, 2>> turns;
    std::vector<Sums> power;
  };

  std::map<std::size_t, Spectrum> spectra_;
  std::vector<double> stretches_;  // by length
};

/// The power of n values, `stride` apart, at even steps of frequency from 0 to a half. A step is
/// between a quarter and a half of one cycle in n rows.
std::vector<double> periodogram(const float* values, std::size_t n, std::size_t stride);

}  // namespace bnpci::detail
