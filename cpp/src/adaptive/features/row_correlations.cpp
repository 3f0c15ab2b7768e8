#include "adaptive/features/row_correlations.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <utility>

#include "math/autocovariance.hpp"
#include "math/f64x4.hpp"

namespace bnpci::detail {
namespace {

static_assert(Autocovariance::lanes == block_width);

/// Long series are transformed in stretches that fit the cache. Lags of over half a stretch come
/// from means over blocks of rows, and so on.
constexpr std::size_t stretch_rows = 4096;
constexpr std::size_t coarsening = 64;

/// For each kind of related rows and each feature of a block: the covariance, times the root of
/// the kind's pairs a row.
using Covariances = std::vector<double>;

/// By coarse feature, with the padding of the last block.
std::vector<double> squares_of(const Features& features, const Counts& counts) {
  std::vector<double> squares(features.coarse_blocks() * block_width);
  for (std::size_t first = 0; first < squares.size(); first += block_width) {
    vectorised([=, block = features.values(first), out = &squares[first]] {
      f64x4 sum{};
      for (std::size_t row = 0; row < counts.rows(); ++row) {
        const float* at = block + row * block_width;
        const f64x4 f{at[0], at[1], at[2], at[3]};
        sum += f * f * counts[row];
      }
      add_to<block_width>(out, sum);
    });
  }
  return squares;
}

Covariances within_clusters(const float* block, const double* squares,
                            const RowDependence& row_dependence) {
  const Counts& counts = row_dependence.counts();
  Buffer<double> sums = zeros<double>(row_dependence.ends().size() * block_width);
  load_ahead(
      counts.rows(),
      [cluster = row_dependence.cluster_of().data()](std::size_t i) { return cluster[i]; },
      [=, sum = sums.data()](std::size_t i, std::size_t at) {
        const float* f = block + i * block_width;
        add_to<block_width>(sum + at * block_width, f64x4{f[0], f[1], f[2], f[3]} * counts[i]);
      });
  const double pairs = std::max(row_dependence.cluster_mates() * counts.total(), 1.0);
  Covariances found(block_width);
  for (std::size_t k = 0; k < block_width; ++k) {
    const double products =
        sum_of(row_dependence.ends().size(), [of = &sums[k]](std::size_t cluster) {
          return of[cluster * block_width] * of[cluster * block_width];
        });
    found[k] = (products - squares[k]) / pairs * std::sqrt(row_dependence.cluster_mates());
  }
  return found;
}

/// Series one after another, with the features of a block side by side.
struct Stretches {
  const float* values;
  std::vector<std::size_t> lengths;
};

/// The means over blocks of rows of each series that is long enough to need them.
Stretches coarsened(const Stretches& fine, Buffer<float>& storage) {
  Buffer<float> means;
  std::vector<std::size_t> lengths;
  const float* series = fine.values;
  for (const std::size_t length : fine.lengths) {
    if (length > stretch_rows / 2) lengths.push_back(length / coarsening);
    for (std::size_t block = 0; length > stretch_rows / 2 && block < lengths.back(); ++block) {
      f64x4 sum{};
      for (std::size_t i = block * coarsening; i < (block + 1) * coarsening; ++i) {
        const float* f = series + i * block_width;
        sum += f64x4{f[0], f[1], f[2], f[3]};
      }
      means.resize(means.size() + block_width);
      store_floats(sum * (1.0 / coarsening), &means[means.size() - block_width]);
    }
    series += length * block_width;
  }
  storage = std::move(means);
  return {storage.data(), lengths};
}

/// Adds the lags from `first` on. Each pair of values stands for `share` pairs a row.
void add_lags(const Stretches& all, std::size_t first, double share, Covariances& found) {
  const std::size_t longest = *std::max_element(all.lengths.begin(), all.lengths.end());
  const std::size_t lags = std::min(longest, stretch_rows / 2) - first;
  const std::size_t known = found.size();
  found.resize(known + lags * block_width);
  double* sums = found.data() + known;
  std::vector<double> pairs(lags);
  std::vector<double> seen(lags);
  const auto add_pairs = [&](std::size_t length, std::vector<double>& to) {
    const std::size_t reached = std::min(length - std::min(length, first), lags);
    for_rows(reached, [at = to.data(), most = static_cast<double>(length - first)](auto lag) {
      at[lag] += most - static_cast<int>(lag);
    });
    return reached;
  };
  Autocovariance transform(std::min(longest, stretch_rows));
  const float* series = all.values;
  for (const std::size_t length : all.lengths) {
    add_pairs(length, pairs);
    for (std::size_t at = 0; at < length; at += stretch_rows) {
      if (length >= tile_rows) check_cancelled();
      const std::size_t size = std::min(stretch_rows, length - at);
      const float* products = transform.products(series + at * block_width, size);
      for_rows(add_pairs(size, seen) * block_width,
               [=](std::size_t i) { sums[i] += products[first * block_width + i]; });
    }
    series += length * block_width;
  }
  for_rows(lags, [=, pair = pairs.data(), count = seen.data()](std::size_t lag) {
    pair[lag] = std::sqrt(2 * pair[lag] * share) / count[lag];
  });
  for_rows(lags, [=, weight = pairs.data()](std::size_t lag) {
    double* at = sums + lag * block_width;
    const f64x4 scaled = f64x4{at[0], at[1], at[2], at[3]} * weight[lag];
    std::memcpy(at, &scaled, sizeof scaled);
  });
}

Covariances by_lag(const float* block, const RowDependence& row_dependence) {
  Buffer<float> storage(row_dependence.clustered() ? row_dependence.order().size() * block_width
                                                   : 0);
  for_rows(storage.size() / block_width,
           [=, out = storage.data(), order = row_dependence.order().data()](std::size_t i) {
             std::copy_n(block + order[i] * block_width, block_width, out + i * block_width);
           });
  Stretches series{row_dependence.clustered() ? storage.data() : block, {}};
  row_dependence.for_each_cluster(
      [&](const std::uint32_t*, std::size_t size) { series.lengths.push_back(size); });
  Covariances found;
  double share = 1 / row_dependence.counts().total();
  for (std::size_t first = 1; !series.lengths.empty(); first = stretch_rows / 2 / coarsening) {
    add_lags(series, first, share, found);
    series = coarsened(series, storage);
    share *= coarsening * coarsening;
  }
  return found;
}

}  // namespace

std::vector<std::vector<double>> row_correlations_of(const Features& features,
                                                     const RowDependence& row_dependence) {
  if (!row_dependence.any() || features.count == 0) return {};
  const double rows = row_dependence.counts().total();
  std::vector<std::vector<double>> by_channel(std::min(features.channels(), block_width));
  const std::vector<double> squares = squares_of(features, row_dependence.counts());
  const double pooled = std::accumulate(squares.begin(), squares.end(), 0.0);
  for (std::size_t first = 0; first < features.coarse(); first += block_width) {
    const float* block = features.values(first);
    const Covariances found = row_dependence.serial()
                                  ? by_lag(block, row_dependence)
                                  : within_clusters(block, &squares[first], row_dependence);
    for (std::size_t k = 0; k < std::min(block_width, features.count - first); ++k) {
      std::vector<double>& entries = by_channel[features.categorical() ? 0 : first + k];
      entries.resize(found.size() / block_width);
      const double scale = rows / ((features.categorical() ? pooled : squares[first + k]) + 1e-100);
      for_rows(entries.size(), [=, out = entries.data(), in = found.data()](std::size_t i) {
        out[i] += in[i * block_width + k] * scale;
      });
    }
  }
  return by_channel;
}

}  // namespace bnpci::detail
