#include "math/autocovariance.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "math/special.hpp"

// Even rows serve as real parts and odd rows as imaginary ones, which halves the transforms
// (Cooley, Lewis and Welch, 1970). Frequencies stay in bit-reversed order.

namespace bnpci::detail {
namespace {

using Complex = Autocovariance::Complex;
using Root = Autocovariance::Root;

/// In pairs of rows: a size at which nothing wraps round.
std::size_t padded(std::size_t n) { return std::size_t{1} << highest_bit(2 * n - 1); }

/// exp(-pi i k / size) for k in bit-reversed order. Those of a smaller size come first.
Buffer<Root> make_roots(std::size_t size) {
  Buffer<Root> roots(size);
  roots[0] = {1, 0};
  for (std::size_t known = 1; known < size; known *= 2) {
    const double angle = -pi / static_cast<double>(2 * known);
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    // Not in `for_rows`: for AVX-512, GCC fuses a complex product even when told not to.
    for (std::size_t k = 0; k < known; ++k) {
      check_at(k);
      roots[known + k] = {static_cast<float>(roots[k][0] * c - roots[k][1] * s),
                          static_cast<float>(roots[k][0] * s + roots[k][1] * c)};
    }
  }
  return roots;
}

BNPCI_INLINE Complex swapped(const Complex& z) {
  const f32x8& p = z.parts;
  return {f32x8{p[4], p[5], p[6], p[7], p[0], p[1], p[2], p[3]}};
}

BNPCI_INLINE Complex in_all_lanes(float real, float imaginary) {
  return {f32x8{real, real, real, real, imaginary, imaginary, imaginary, imaginary}};
}

BNPCI_INLINE Complex rotated(const Complex& z, float cosine, float sine) {
  return {z.parts * cosine + swapped(z).parts * (in_all_lanes(-1, 1).parts * sine)};
}

template <bool Forward>
BNPCI_INLINE void butterfly(Complex& low, Complex& high, const Root& root) {
  if (Forward) high = rotated(high, root[0], root[1]);
  const Complex difference{low.parts - high.parts};
  low = {low.parts + high.parts};
  high = Forward ? difference : rotated(difference, root[0], -root[1]);
}

/// Two levels of the transform, on runs of 4 `quarter` values that share their roots.
template <bool Forward>
void two_levels(Complex* z, std::size_t size, std::size_t quarter, const Root* roots) {
  if (size >= large_rows) check_cancelled();
  vectorised([=] {
    for (std::size_t run = 0; run * 4 * quarter < size; ++run) {
      const std::array own{roots[run], roots[2 * run], roots[2 * run + 1]};
      Complex* first = z + run * 4 * quarter;
      for (Complex* at = first; at < first + quarter; ++at) {
        Complex a = at[0];
        Complex b = at[quarter];
        Complex c = at[2 * quarter];
        Complex d = at[3 * quarter];
        const auto outer = [&] {
          butterfly<Forward>(a, c, own[0]);
          butterfly<Forward>(b, d, own[0]);
        };
        if (Forward) outer();
        butterfly<Forward>(a, b, own[1]);
        butterfly<Forward>(c, d, own[2]);
        if (!Forward) outer();
        at[0] = a;
        at[quarter] = b;
        at[2 * quarter] = c;
        at[3 * quarter] = d;
      }
    }
  });
}

/// The outermost level, which is left over if the size is not a power of 4. Its root is 1.
void odd_level(Complex* z, std::size_t size) {
  if (highest_bit(size) % 2 == 0) return;
  for_rows(size / 2, [=](std::size_t k) { butterfly<true>(z[k], z[size / 2 + k], {1, 0}); });
}

/// From the transform at a frequency and at its mirror image, to the mean of the series's power at
/// the two (the real part) and half the difference, turned back by the root (the rest).
BNPCI_INLINE void square(Complex& z, Complex& mirror, const Root& root, float scale) {
  const Complex energy{z.parts * z.parts + mirror.parts * mirror.parts};
  const Complex conjugate{mirror.parts * in_all_lanes(1, -1).parts};
  const Complex odd = rotated({z.parts - conjugate.parts}, root[1], -root[0]);
  const Complex cross{(z.parts + conjugate.parts) * odd.parts};
  const f32x8 mean = (energy.parts + swapped(energy).parts) * in_all_lanes(scale, 0).parts;
  const f32x8 gap = (cross.parts + swapped(cross).parts) * scale;
  z = {mean + gap * in_all_lanes(root[1], root[0]).parts};
  mirror = {mean + gap * in_all_lanes(-root[1], root[0]).parts};
}

}  // namespace

Autocovariance::Autocovariance(std::size_t longest)
    : roots_(make_roots(padded(longest))), work_(padded(longest)) {}

std::size_t Autocovariance::square_transform(const float* values, std::size_t n) {
  const std::size_t size = padded(n);
  Complex* z = work_.data();
  std::fill(z + n / 2, z + size, Complex{});
  std::memcpy(z, values, n * lanes * sizeof(float));
  odd_level(z, size);
  for (std::size_t quarter = size >> (2 + highest_bit(size) % 2); quarter > 0; quarter /= 4)
    two_levels<true>(z, size, quarter, roots_.data());
  vectorised([=, root = roots_.data(), scale = 0.5F / static_cast<float>(size)] {
    square(z[0], z[0], root[0], scale);
    for (std::size_t first = 1; first < size; first *= 2) {
      for (std::size_t k = first, mirror = 2 * first - 1; k <= mirror; ++k, --mirror)
        square(z[k], z[mirror], root[k], scale);
    }
  });
  return size;
}

const float* Autocovariance::products(const float* values, std::size_t n) {
  const std::size_t size = square_transform(values, n);
  for (std::size_t quarter = 1; 4 * quarter <= size; quarter *= 4)
    two_levels<false>(work_.data(), size, quarter, roots_.data());
  odd_level(work_.data(), size);
  return reinterpret_cast<const float*>(work_.data());
}

std::vector<double> Autocovariance::periodogram(const float* values, std::size_t n) {
  const std::size_t size = square_transform(values, n);
  std::vector<double> power(size + 1);
  for (std::size_t k = 0, reversed = 0; 2 * k <= size; ++k) {
    const f32x8& z = work_[reversed].parts;
    const auto [cosine, sine] = roots_[reversed];
    // The frequency of a quarter is its own mirror image, with no difference.
    const double gap = 2 * k == size ? 0 : z[lanes] / cosine;
    const double mean = z[0] - gap * sine;
    power[k] = (mean + gap) * static_cast<double>(size);
    power[size - k] = (mean - gap) * static_cast<double>(size);
    std::size_t bit = size / 2;
    for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
    reversed |= bit;
  }
  return power;
}

}  // namespace bnpci::detail
