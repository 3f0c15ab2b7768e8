#include "adaptive/features.hpp"

#include <array>
#include <cmath>

#include "adaptive/algebra.hpp"

namespace bnpci::detail {
namespace {

/// A square matrix over two blocks of features. Each column is held as two halves.
struct alignas(32) Square {
  // NOLINTBEGIN(*-avoid-c-arrays): std::array drops the vector type's alignment
  Quad upper[2 * block_width]{};
  Quad lower[2 * block_width]{};
  // NOLINTEND(*-avoid-c-arrays)

  Quad& half(std::size_t row, std::size_t column) {
    return (row < block_width ? upper : lower)[column];
  }
};

/// Adds to the lower triangle of `total`.
void add_products(const float* first, const float* second, std::size_t n, Square& total) {
  vectorised([=, &total] {
    Square sums = total;
    for (std::size_t i = 0; i < n * block_width; i += block_width) {
      const Quad a{first[i], first[i + 1], first[i + 2], first[i + 3]};
      const Quad b{second[i], second[i + 1], second[i + 2], second[i + 3]};
      BNPCI_UNROLL
      for (std::size_t k = 0; k < block_width; ++k) {
        sums.upper[k] += a * a[k];
        sums.lower[k] += b * a[k];
        sums.lower[block_width + k] += b * b[k];
      }
    }
    total = sums;
  });
}

/// Multiplies each row by `weights`. If there is only one block, `second` is `first`.
void transform(const Square& weights, float* first, float* second, std::size_t n) {
  vectorised([=, &weights] {
    for (std::size_t i = 0; i < n * block_width; i += block_width) {
      const Quad a{first[i], first[i + 1], first[i + 2], first[i + 3]};
      const Quad b{second[i], second[i + 1], second[i + 2], second[i + 3]};
      Quad upper{};
      Quad lower{};
      BNPCI_UNROLL
      for (std::size_t k = 0; k < block_width; ++k) {
        upper += weights.upper[k] * a[k];
        upper += weights.upper[block_width + k] * b[k];
        lower += weights.lower[k] * a[k];
        lower += weights.lower[block_width + k] * b[k];
      }
      store_floats(lower, second + i);
      store_floats(upper, first + i);
    }
  });
}

}  // namespace

void Features::append(const Buffer<double>& values, double squares, Context& context) {
  const std::size_t n = values.size();
  const std::size_t lane = count++ % block_width;
  if (lane == 0) blocks.emplace_back(n * block_width);
  const double scale = std::sqrt(static_cast<double>(n) / squares);
  context.for_tiles(n, [&](std::size_t begin, std::size_t size) {
    const double* in = &values[begin];
    float* out = &blocks.back()[begin * block_width];
    if (lane == 0) std::fill_n(out, size * block_width, 0.0F);
    for (std::size_t i = 0; i < size; ++i) {
      out[i * block_width + lane] = static_cast<float>(in[i] * scale);
    }
  });
}

void Features::decorrelate(Context& context) {
  if (count < 2) return;
  const std::size_t n = blocks[0].size() / block_width;
  float* first = blocks.front().data();
  float* second = blocks.back().data();
  Square products;
  context.for_tiles(n, [&](std::size_t begin, std::size_t size) {
    add_products(first + begin * block_width, second + begin * block_width, size, products);
  });
  Cholesky gram(count, count);
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      gram.at(a, b) = products.half(a, b)[a % block_width] / static_cast<double>(n);
    }
  }
  gram.factorise(0, 1e-3);

  // The weights are the rows of the factor's inverse that were kept.
  Square weights;
  std::size_t kept = 0;
  for (std::size_t a = 0; a < count; ++a) {
    std::array<double, 2 * block_width> row{};
    row[a] = 1;
    gram.backward(row.data());
    if (row[a] == 0) continue;
    for (std::size_t b = 0; b <= a; ++b) weights.half(kept, b)[kept % block_width] = row[b];
    ++kept;
  }
  context.for_tiles(n, [&](std::size_t begin, std::size_t size) {
    transform(weights, first + begin * block_width, second + begin * block_width, size);
  });
  count = kept;
  blocks.resize((count + block_width - 1) / block_width);
}

}  // namespace bnpci::detail
