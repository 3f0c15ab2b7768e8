#include "adaptive/features/persistence.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "math/autocovariance.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t lanes = Autocovariance::lanes;
using Values = Autocovariance::Values;
using Sums = Autocovariance::Sums;

/// Long series are transformed in stretches that fit the cache. Lags of over half a stretch come
/// from means over blocks of rows, and so on.
constexpr std::size_t stretch_rows = 4096;
constexpr std::size_t coarsening = 64;

/// For one kind of related rows.
struct Kind {
  double pairs = 0;  ///< in both orders
  Sums covariance{};
};

/// Up to eight features from `first` on, by row in the order of the clusters.
Buffer<Values> gather(const Features& features, std::size_t first, const Kinship& kinship) {
  const Buffer<std::uint32_t>& order = kinship.order();
  Buffer<Values> values(order.size(), Values{});
  for (std::size_t k = first; k < std::min(first + lanes, features.count); k += block_width) {
    const float* block = features.values(k);
    for_rows(order.size(), [&, at = k - first](std::size_t i) {
      std::copy_n(block + order[i] * block_width, block_width, &values[i][at]);
    });
  }
  return values;
}

/// Of count(i) times the values, or times their squares.
template <class Count>
Sums sum_over(const Values* values, std::size_t n, bool squared, const Count& count) {
  return vectorised([=] {
    Sums sums{};
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t k = 0; k < lanes; ++k)
        sums[k] += count(i) * values[i][k] * (squared ? values[i][k] : 1);
    }
    return sums;
  });
}

/// For values that belong to the listed rows.
Sums sum_over(const Values* values, const std::uint32_t* rows, std::size_t n, bool squared,
              const Counts& counts) {
  return counts.with([&](const auto& count) {
    return sum_over(values, n, squared, [=](std::size_t i) { return count(rows[i]); });
  });
}

Kind within_clusters(const Buffer<Values>& values, const Sums& squares, const Kinship& kinship) {
  Kind kind{kinship.relatives() * kinship.counts().total()};
  const Values* next = values.data();
  kinship.for_each_cluster([&](const std::uint32_t* rows, std::size_t size) {
    const Sums sums =
        sum_over(std::exchange(next, next + size), rows, size, false, kinship.counts());
    for (std::size_t k = 0; k < lanes; ++k) kind.covariance[k] += sums[k] * sums[k];
  });
  for (std::size_t k = 0; k < lanes; ++k)
    kind.covariance[k] = (kind.covariance[k] - squares[k]) / std::max(kind.pairs, 1.0);
  return kind;
}

/// Replaces each series by its means over blocks, and drops those that are too short to matter.
void coarsen(Buffer<Values>& values, std::vector<std::size_t>& lengths) {
  std::vector<std::size_t> kept;
  const Values* series = values.data();
  Values* out = values.data();
  for (const std::size_t length : lengths) {
    if (length > stretch_rows / 2) kept.push_back(length / coarsening);
    for (std::size_t block = 0; length > stretch_rows / 2 && block < kept.back(); ++block, ++out) {
      const Sums sums =
          sum_over(series + block * coarsening, coarsening, false, [](std::size_t) { return 1.0; });
      for (std::size_t k = 0; k < lanes; ++k) (*out)[k] = static_cast<float>(sums[k] / coarsening);
    }
    series += length;
  }
  lengths = std::move(kept);
}

std::vector<Kind> by_lag(Buffer<Values> values, const Kinship& kinship) {
  std::vector<std::size_t> lengths;
  kinship.for_each_cluster(
      [&](const std::uint32_t*, std::size_t size) { lengths.push_back(size); });
  std::vector<Kind> kinds;
  for (std::size_t block = 1; !lengths.empty(); block *= coarsening) {
    const std::size_t first_lag = block == 1 ? 1 : stretch_rows / 2 / coarsening;
    Autocovariance seen;
    std::vector<double> pairs(stretch_rows / 2);
    const Values* series = values.data();
    for (const std::size_t length : lengths) {
      for (std::size_t at = 0; at < length; at += stretch_rows) {
        if (length >= tile_rows) check_cancelled();
        seen.add(series + at, std::min(stretch_rows, length - at));
      }
      for (std::size_t lag = 0; lag < std::min(length, pairs.size()); ++lag)
        pairs[lag] += static_cast<double>(length - lag);
      series += length;
    }
    const std::vector<Sums> products = seen.products();
    const std::vector<double> counts = seen.counts();
    for (std::size_t lag = first_lag; lag < std::min(counts.size(), pairs.size()); ++lag) {
      kinds.push_back({2 * pairs[lag] * static_cast<double>(block * block), products[lag]});
      for (double& each : kinds.back().covariance) each /= counts[lag];
    }
    coarsen(values, lengths);
  }
  return kinds;
}

}  // namespace

std::vector<std::vector<double>> persistence_of(const Features& features, const Kinship& kinship) {
  if (!kinship.any() || features.count == 0) return {};
  const double rows = kinship.counts().total();
  std::vector<std::vector<double>> by_channel(features.channels());
  std::vector<double> variances(features.channels(), 1e-100);
  for (std::size_t first = 0; first < features.count; first += lanes) {
    Buffer<Values> values = gather(features, first, kinship);
    const Sums squares =
        sum_over(values.data(), kinship.order().data(), values.size(), true, kinship.counts());
    const std::vector<Kind> kinds = kinship.serial()
                                        ? by_lag(std::move(values), kinship)
                                        : std::vector{within_clusters(values, squares, kinship)};
    std::vector<double> roots(kinds.size());
    for (std::size_t i = 0; i < kinds.size(); ++i) roots[i] = std::sqrt(kinds[i].pairs / rows);
    for (std::size_t k = 0; k < std::min(lanes, features.count - first); ++k) {
      const std::size_t channel = features.categorical() ? 0 : first + k;
      variances[channel] += squares[k] / rows;
      by_channel[channel].resize(kinds.size());
      for (std::size_t i = 0; i < kinds.size(); ++i)
        by_channel[channel][i] += kinds[i].covariance[k] * roots[i];
    }
  }
  for (std::size_t channel = 0; channel < by_channel.size(); ++channel) {
    for (double& entry : by_channel[channel]) entry *= 1 / variances[channel];
  }
  return by_channel;
}

}  // namespace bnpci::detail
