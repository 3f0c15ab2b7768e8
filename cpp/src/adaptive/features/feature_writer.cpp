#include "adaptive/features/feature_writer.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "math/cholesky.hpp"
#include "math/products.hpp"

namespace bnpci::detail {
namespace {

/// A square matrix over two blocks of features. Each column is held as two halves.
struct alignas(32) Square {
  // NOLINTBEGIN(*-avoid-c-arrays): std::array drops the vector type's alignment
  f64x4 upper[2 * block_width]{};
  f64x4 lower[2 * block_width]{};
  // NOLINTEND(*-avoid-c-arrays)

  f64x4& half(std::size_t row, std::size_t column) {
    return (row < block_width ? upper : lower)[column];
  }
};

/// Multiplies each row by `weights`. If there is only one block, `second` is `first`.
void transform(const Square& weights, float* first, float* second, std::size_t n) {
  vectorised([=, &weights] {
    for (std::size_t i = 0; i < n * block_width; i += block_width) {
      const f64x4 a{first[i], first[i + 1], first[i + 2], first[i + 3]};
      const f64x4 b{second[i], second[i + 1], second[i + 2], second[i + 3]};
      f64x4 upper{};
      f64x4 lower{};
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

void FeatureWriter::grow(std::size_t more) {
  features_.count += more;
  while (is_set_.size() < features_.count) {
    features_.blocks.emplace_back(n_ * block_width);
    is_set_.resize(is_set_.size() + block_width);
  }
}

void FeatureWriter::set(std::size_t feature, const Buffer<double>& values, double scale) {
  float* block = features_.blocks[feature / block_width].data();
  for_tiles(n_, [&](std::size_t begin, std::size_t size) {
    float* out = block + begin * block_width + feature % block_width * size;
    for_rows(size, [=, in = &values[begin]](std::size_t i) {
      out[i] = static_cast<float>(in[i] * scale);
    });
  });
  is_set_[feature] = 1;
}

void FeatureWriter::interleave(std::size_t begin, std::size_t size) {
  std::array<float, block_width * tile_rows> runs;  // NOLINT(*-member-init): filled for each block
  for (std::size_t block = 0; block < features_.blocks.size(); ++block) {
    float* tile = &features_.blocks[block][begin * block_width];
    for (std::size_t k = 0; k < block_width; ++k) {
      if (is_set_[block * block_width + k] != 0) {
        std::copy_n(tile + k * size, size, &runs[k * tile_rows]);
      } else {
        std::fill_n(&runs[k * tile_rows], size, 0.0F);
      }
    }
    for_rows(size, [tile, in = runs.data()](std::size_t i) {
      for (std::size_t k = 0; k < block_width; ++k) {
        tile[i * block_width + k] = in[k * tile_rows + i];
      }
    });
  }
}

void FeatureWriter::finish() {
  for_blocks(n_, [&](std::size_t begin, std::size_t end) {
    for_tiles(end - begin,
              [&](std::size_t offset, std::size_t size) { interleave(begin + offset, size); });
  });
  measure_jumps();
}

void FeatureWriter::finish_uncorrelated() {
  const std::size_t n = n_;
  const std::size_t count = features_.count;
  float* first = features_.blocks.front().data();
  float* second = features_.blocks.back().data();
  std::vector<std::vector<double>> sums(block_count(n));
  for_blocks(n, [&](std::size_t begin, std::size_t end) {
    for_tiles(end - begin,
              [&](std::size_t offset, std::size_t size) { interleave(begin + offset, size); });
    const auto feature = [&](std::size_t k) {
      return [at = features_.values(k) + begin * block_width](std::size_t i) {
        return double{at[i * block_width]};
      };
    };
    counts_.with([&](const auto& of) {
      const auto weight = [=](std::size_t i) { return of(begin + i); };
      sums[begin / block_rows] = weighted_products(count, end - begin, feature, weight);
    });
  });
  Cholesky gram(count, count);
  for (const std::vector<double>& part : sums) {
    for (std::size_t a = 0; a < count; ++a) {
      for (std::size_t b = 0; b <= a; ++b) gram.at(a, b) += part[a * count + b] / counts_.total();
    }
  }
  gram.factorise(0, tuning::min_new_feature_share);

  // The weights are the rows of the factor's inverse that were kept, scaled to a diagonal of 1.
  Square weights;
  std::size_t kept = 0;
  for (std::size_t a = 0; a < count; ++a) {
    std::array<double, 2 * block_width> row{};
    row[a] = 1;
    gram.backward(row.data());
    if (row[a] == 0) continue;
    for (std::size_t b = 0; b <= a; ++b)
      weights.half(kept, b)[kept % block_width] = row[b] / row[a];
    ++kept;
  }
  for_blocks(n, [&](std::size_t begin, std::size_t end) {
    transform(weights, first + begin * block_width, second + begin * block_width, end - begin);
  });
  features_.count = kept;
  features_.blocks.resize((kept + block_width - 1) / block_width);
  measure_jumps();
}

void FeatureWriter::measure_jumps() {
  features_.jump.resize(features_.blocks.size() * block_width);
  for_tasks(features_.blocks.size(), n_, [&](std::size_t block) {
    f64x4 squares{};
    f64x4 cubes{};
    for_spans(n_, [&, values = features_.blocks[block].data()](std::size_t begin, std::size_t end) {
      vectorised([=, &squares, &cubes] {
        f64x4 second = squares;
        f64x4 third = cubes;
        for (std::size_t i = begin * block_width; i < end * block_width; i += block_width) {
          const f64x4 f{values[i], values[i + 1], values[i + 2], values[i + 3]};
          const f64x4 square = f * f * counts_[i / block_width];
          second += square;
          third += square * f;
        }
        squares = second;
        cubes = third;
      });
    });
    for (std::size_t k = 0; k < block_width; ++k) {
      features_.jump[block * block_width + k] = squares[k] > 0 ? cubes[k] / squares[k] : 0;
    }
  });
}

}  // namespace bnpci::detail
