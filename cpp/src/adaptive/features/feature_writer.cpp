#include "adaptive/features/feature_writer.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "math/cholesky.hpp"
#include "math/f64x4.hpp"
#include "math/tile.hpp"

namespace bnpci::detail {

void FeatureWriter::grow(std::size_t more) {
  features_.count += more;
  while (is_set_.size() < features_.count) {
    features_.blocks.emplace_back(n_ * block_width);
    is_set_.resize(is_set_.size() + block_width);
  }
}

float* FeatureWriter::run(std::size_t feature, std::size_t row) {
  const std::size_t begin = row / tile_rows * tile_rows;
  const std::size_t size = std::min(tile_rows, n_ - begin);
  return &features_.blocks[feature / block_width]
                          [begin * block_width + feature % block_width * size + row - begin];
}

void FeatureWriter::set(std::size_t feature, const Buffer<double>& values, double scale) {
  for_tiles(n_, [&](std::size_t begin, std::size_t size) {
    for_rows(size, [=, in = &values[begin], out = run(feature, begin)](std::size_t i) {
      out[i] = static_cast<float>(in[i] * scale);
    });
  });
  is_set_[feature] = 1;
}

Buffer<double> FeatureWriter::get(std::size_t feature) {
  Buffer<double> values(n_);
  for_tiles(n_, [&](std::size_t begin, std::size_t size) {
    for_rows(size,
             [in = run(feature, begin), out = &values[begin]](std::size_t i) { out[i] = in[i]; });
  });
  return values;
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
  const std::size_t count = features_.count;
  const auto fill = [&](Tile& tile, std::size_t begin, std::size_t size) {
    for (std::size_t k = 0; k < count; ++k) {
      if (is_set_[k] != 0) std::copy_n(run(k, begin), size, tile[k]);
    }
  };
  std::vector<double> moments =
      counts_.with([&](const auto& weight) { return sums_of_products(count, n_, fill, weight); });
  for (double& moment : moments) moment = settled(moment, counts_.total()) / counts_.total();
  Cholesky gram(moments, count);
  gram.factorise(0, tuning::min_new_feature_share);

  // The weights are the rows of the factor's inverse that were kept, scaled to a diagonal of 1.
  std::vector<float> weights(max_channels * count);
  std::size_t kept = 0;
  for (std::size_t a = 0; a < count; ++a) {
    std::array<double, max_channels> row{};
    row[a] = 1;
    gram.backward(row.data());
    if (row[a] == 0) continue;
    for (std::size_t b = 0; b <= a; ++b)
      weights[kept * count + b] = static_cast<float>(row[b] / row[a]);
    ++kept;
  }
  for_each_tile(count + max_channels, n_, [&](Tile& tile, std::size_t begin, std::size_t size) {
    fill(tile, begin, size);
    combine_columns(tile[0], count, weights.data(), padded_columns(kept), size, tile[count]);
    for (std::size_t k = 0; k < kept; ++k) std::copy_n(tile[count + k], size, run(k, begin));
  });
  for (std::size_t k = 0; k < is_set_.size(); ++k) is_set_[k] = k < kept ? 1 : 0;
  features_.count = kept;
  features_.blocks.resize(features_.block_count());
  finish();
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
