#include "math/autocovariance.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstring>

#include "math/octet.hpp"
#include "math/special.hpp"

namespace bnpci::detail {
namespace {

struct Single {
  float real;
  float imaginary;
};
struct alignas(32) Complex {
  Octet real;
  Octet imaginary;
};
using Turns = std::vector<std::array<float, 2>>;

/// A size at which nothing wraps round.
std::size_t padded(std::size_t n) { return std::size_t{2} << highest_bit(2 * n - 1); }

/// exp(-2 pi i k / size) for the first half of k.
Turns make_turns(std::size_t size) {
  const std::complex<double> step = std::polar(1.0, -2 * pi / static_cast<double>(size));
  std::complex<double> turn = 1;
  Turns turns(size / 2);
  for (auto& each : turns) {
    each = {static_cast<float>(turn.real()), static_cast<float>(turn.imag())};
    turn *= step;
  }
  return turns;
}

template <class Number>
BNPCI_INLINE void rotate(Number& z, float cosine, float sine) {
  z = {z.real * cosine - z.imaginary * sine, z.real * sine + z.imaginary * cosine};
}

/// The forward transform leaves frequencies in bit-reversed order, and the inverse expects that.
template <bool Forward, class Number>
void transform(std::vector<Number>& values, const Turns& turns) {
  vectorised([z = values.data(), size = values.size(), turn = turns.data()] {
    for (std::size_t stage = 1; stage < size; stage *= 2) {
      const std::size_t half = Forward ? size / (2 * stage) : stage;
      const std::size_t stride = size / (2 * half);
      for (std::size_t start = 0; start < size; start += 2 * half) {
        for (std::size_t k = 0; k < half; ++k) {
          const auto [cosine, sine] = turn[k * stride];
          const Number low = z[start + k];
          Number high = z[start + half + k];
          if (!Forward) rotate(high, cosine, -sine);
          z[start + k] = {low.real + high.real, low.imaginary + high.imaginary};
          high = {low.real - high.real, low.imaginary - high.imaginary};
          if (Forward) rotate(high, cosine, sine);
          z[start + half + k] = high;
        }
      }
    }
  });
}

}  // namespace

void Autocovariance::add(const Values* values, std::size_t n) {
  const std::size_t size = padded(n);
  Spectrum& spectrum = spectra_[size];
  if (spectrum.power.empty()) spectrum = {make_turns(size), std::vector<Sums>(size)};
  std::vector<Complex> z(size);
  for (std::size_t i = 0; i < n; ++i) std::memcpy(&z[i].real, &values[i], sizeof(Values));
  transform<true>(z, spectrum.turns);
  vectorised([&] {
    for (std::size_t k = 0; k < size; ++k) {
      const Octet power = z[k].real * z[k].real + z[k].imaginary * z[k].imaginary;
      for (std::size_t lane = 0; lane < lanes; ++lane) spectrum.power[k][lane] += power[lane];
    }
  });
  stretches_.resize(std::max(stretches_.size(), n + 1));
  ++stretches_[n];
}

std::vector<Autocovariance::Sums> Autocovariance::products() const {
  std::vector<Sums> by_lag(std::max<std::size_t>(stretches_.size(), 1) - 1);
  for (const auto& [size, spectrum] : spectra_) {
    std::vector<Complex> z(size);
    const double scale = 1 / static_cast<double>(size);
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t lane = 0; lane < lanes; ++lane)
        z[k].real[lane] = static_cast<float>(scale * spectrum.power[k][lane]);
    }
    transform<false>(z, spectrum.turns);
    for (std::size_t lag = 0; lag < std::min(size / 2, by_lag.size()); ++lag) {
      for (std::size_t lane = 0; lane < lanes; ++lane) by_lag[lag][lane] += z[lag].real[lane];
    }
  }
  return by_lag;
}

std::vector<double> Autocovariance::counts() const {
  std::vector<double> by_lag(std::max<std::size_t>(stretches_.size(), 1) - 1);
  double longer = 0;
  double count = 0;
  for (std::size_t lag = by_lag.size(); lag-- > 0;)
    by_lag[lag] = count += longer += stretches_[lag + 1];
  return by_lag;
}

std::vector<double> periodogram(const float* values, std::size_t n, std::size_t stride) {
  const std::size_t size = padded(n);
  std::vector<Single> z(size);
  for (std::size_t i = 0; i < n; ++i) z[i].real = values[i * stride];
  transform<true>(z, make_turns(size));
  std::vector<double> power(size / 2 + 1);
  for (std::size_t k = 0, reversed = 0; k < power.size(); ++k) {
    power[k] = std::norm(std::complex<double>{z[reversed].real, z[reversed].imaginary});
    std::size_t bit = size / 2;
    for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
    reversed |= bit;
  }
  return power;
}

}  // namespace bnpci::detail
