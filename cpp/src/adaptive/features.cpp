#include "adaptive/features.hpp"

#include <algorithm>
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

void Features::grow(std::size_t more, std::size_t n, Context& context) {
  for (count += more; blocks.size() * block_width < count;) {
    float* block = blocks.emplace_back(n * block_width).data();
    context.for_blocks(n, [=](std::size_t begin, std::size_t end) {
      std::fill(block + begin * block_width, block + end * block_width, 0.0F);
    });
  }
}

void Features::set(std::size_t feature, const Buffer<double>& values, double squares) {
  const double scale = std::sqrt(static_cast<double>(values.size()) / squares);
  float* out = &blocks[feature / block_width][feature % block_width];
  for_tiles(values.size(), [=, in = values.data()](std::size_t begin, std::size_t size) {
    for (std::size_t i = begin; i < begin + size; ++i)
      out[i * block_width] = static_cast<float>(in[i] * scale);
  });
}

void Features::decorrelate(Context& context) {
  const std::size_t n = blocks[0].size() / block_width;
  float* first = blocks.front().data();
  float* second = blocks.back().data();
  std::vector<Square> products(Context::blocks(n));
  context.for_blocks(n, [&](std::size_t begin, std::size_t end) {
    add_products(first + begin * block_width, second + begin * block_width, end - begin,
                 products[begin / block_rows]);
  });
  Cholesky gram(count, count);
  for (Square& part : products) {
    for (std::size_t a = 0; a < count; ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        gram.at(a, b) += part.half(a, b)[a % block_width] / static_cast<double>(n);
      }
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
  context.for_blocks(n, [&](std::size_t begin, std::size_t end) {
    transform(weights, first + begin * block_width, second + begin * block_width, end - begin);
  });
  count = kept;
  blocks.resize((count + block_width - 1) / block_width);
}

}  // namespace bnpci::detail
