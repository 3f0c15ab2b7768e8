#include "adaptive/evidence/evidence.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "math/special.hpp"
#include "regression/terms/bin_sums.hpp"
#include "regression/terms/coordinate.hpp"

namespace bnpci::detail {
namespace {

/// Prior variance of a correlation, given that it is not 0.
constexpr double effect_variance = 0.14;
/// Squared spurious correlation, as a share of its bound.
constexpr double misfit_share = 0.1;
/// Prior weight of each feature: level, spread, then ever faster waves.
constexpr std::array<double, 8> feature_weights{0.62, 0.17, 0.07, 0.05, 0.035, 0.025, 0.017, 0.013};
constexpr double no_evidence = -std::numeric_limits<double>::infinity();

/// Sum of squared scores over the features that are tested together: one feature of a numeric
/// column, or all of a categorical one.
class ChiSquare {
 public:
  /// A sum of products, with its variance if the factors' sizes are unrelated, and as observed.
  /// The first is too small when Z sets both sizes, the second when both are rare events.
  void add(double weight, double sum, double expected, double observed) {
    if (expected <= 0) return;
    const double share = weight / expected;
    freedom_ += weight;
    excess_ += share * observed;
    pooled_ += share * sum * sum;
    // Among many pairs of categories, one chance meeting of two rare categories must not decide the
    // test.
    capped_ += (observed > 6 * expected ? 6 * weight / observed : share) * sum * sum;
  }

  [[nodiscard]] double freedom() const { return freedom_; }
  [[nodiscard]] double value() const {
    return freedom_ > 0 ? std::min(capped_, pooled_ * freedom_ / std::max(freedom_, excess_)) : 0;
  }

 private:
  double freedom_ = 0;
  double excess_ = 0;
  double pooled_ = 0;
  double capped_ = 0;
};

/// The features of a column that a cell uses, and how they are grouped into tests.
struct Channels {
  Channels(const Features& of, std::size_t most)
      : features(of),
        used(of.categorical() ? of.count : std::min(of.count, most)),
        count(of.categorical() ? 1 : used) {
    prior_scale =
        1 / std::accumulate(feature_weights.begin(), feature_weights.begin() + count, 0.0);
  }

  [[nodiscard]] std::size_t of(std::size_t feature) const { return count == 1 ? 0 : feature; }
  /// With these weights, squared scores of categories add up to Pearson's statistic.
  [[nodiscard]] double weight(std::size_t feature) const {
    return features.categorical() ? features.outside[feature] : 1;
  }
  [[nodiscard]] double prior(std::size_t channel) const {
    return feature_weights[channel] * prior_scale;
  }

  const Features& features;
  std::size_t used;
  std::size_t count;
  double prior_scale = 0;
};

}  // namespace

Evidence::Evidence(const Features& x, const Features& y, std::size_t n) : x_(x), y_(y) {
  // Fitting the same terms to both columns makes their residuals agree a little. And where terms
  // had to be chosen, some were missed: each fit's squared error is about its parameters over n,
  // and their product bounds the spurious correlation.
  const auto rows = static_cast<double>(n);
  const double shared = std::min(x.parameters, y.parameters);
  null_variance_ = rows / std::max(rows - shared - 1, 0.5) +
                   misfit_share * x.approximating * y.approximating / rows;
}

Evidence::LogFactor Evidence::log_factor(double freedom, double rows) const {
  if (freedom < 1e-6) return {freedom, 0, 0};
  const double signal = rows * effect_variance / (null_variance_ * std::max(freedom, 1.0));
  return {freedom, 0.5 * signal / (null_variance_ * (1 + signal)),
          -0.5 * freedom * std::log(1 + signal)};
}

template <class SumsOf>
double Evidence::smooth(const SumsOf& sums_of, std::size_t n, std::size_t most) const {
  const Channels x(x_, most);
  const Channels y(y_, most);
  const auto size = static_cast<double>(n);
  const double per_row = 1 / size;
  // Where a discrete column is all but certain, its features hold only the error of the fit,
  // which the other column's may share. This keeps that error from being magnified.
  const double floor = 0.3 * size;
  std::array<ChiSquare, feature_weights.size() * feature_weights.size()> tests;
  for (std::size_t a = 0; a < x.used; a += block_width) {
    for (std::size_t b = 0; b < y.used; b += block_width) {
      if (a > 0 && b == 0) check_cancelled();  // many categories make many pairs
      const BlockSums sums = sums_of(a / block_width, b / block_width);
      for (std::size_t k = 0; k < std::min(block_width, x.used - a); ++k) {
        for (std::size_t l = 0; l < std::min(block_width, y.used - b); ++l) {
          const double sum = sums.fg[k][l] - sums.f[k] * sums.g[l] * per_row;
          // A correlation r itself raises the mean squared product by 2 r^2.
          tests[x.of(a + k) * y.count + y.of(b + l)].add(
              x.weight(a + k) * y.weight(b + l), sum,
              std::max(sums.ff[k], floor) * std::max(sums.gg[l], floor) * per_row,
              sums.ffgg[k][l] - 2 * sum * sum * per_row);
        }
      }
    }
  }

  AnyEffect any;
  LogFactor factor;  // numeric columns have the same one for all their tests
  for (std::size_t k = 0; k < x.count; ++k) {
    for (std::size_t l = 0; l < y.count; ++l) {
      const ChiSquare& test = tests[k * y.count + l];
      if (test.freedom() != factor.freedom) factor = log_factor(test.freedom(), size);
      any.add(x.prior(k) * y.prior(l), factor(test.value()));
    }
  }
  return any.log_factor();
}

double Evidence::coarse(const std::uint32_t* rows, std::size_t n) const {
  const auto sums_of = [&](std::size_t a, std::size_t b) {
    return sum_rows(x_.blocks[a].data(), y_.blocks[b].data(), rows, n);
  };
  return smooth(sums_of, n, block_width);
}

double Evidence::coarse(const Atoms& atoms, const std::uint32_t* listed, std::size_t n) const {
  return smooth([&](std::size_t a, std::size_t b) { return atoms.sum(a, b, listed, n); },
                atoms.rows(listed, n), block_width);
}

std::vector<double> Evidence::fine(const Features& cut, const Features& measured,
                                   std::size_t n) const {
  constexpr std::size_t coarsest = 16;
  const auto rows = static_cast<double>(n);
  const double limit = std::min(rows / 7, static_cast<double>(cut.resolution));
  if (measured.categorical() || limit < coarsest) return {};
  std::size_t count = power_of_two(std::min(limit, 3 * std::sqrt(rows)), coarsest, 1024);
  std::vector<PositionSums> slices(count);
  const unsigned shift = 16 - highest_bit(count);
  for_tiles(n, [&](std::size_t begin, std::size_t size) {
    const float* level = &measured.blocks[0][begin * block_width];
    load_ahead(
        size, [&](std::size_t i) { return &slices[cut.quantile[begin + i] >> shift]; },
        [=](std::size_t i, PositionSums* slice) { slice->add(level[i * block_width]); });
  });
  std::vector<double> log_factors;
  for (; count >= coarsest; count /= 2) {
    ChiSquare test;
    for (std::size_t i = 0; i < count; ++i) test.add(1, slices[i].p, slices[i].rows, slices[i].pp);
    log_factors.push_back(log_factor(test.freedom(), 2 * rows)(test.value()));
    merge_neighbours(slices.data(), count, slices.data());
  }
  return log_factors;
}

double Evidence::detailed(std::size_t n) const {
  const std::size_t across = y_.blocks.size();
  std::vector<BlockSums> sums(x_.blocks.size() * across);
  std::array<std::vector<double>, 2> by_cut;
  for_tasks(sums.size() + 2, n * sums.size(), [&](std::size_t task) {
    if (task < sums.size()) {
      sums[task] =
          sum_rows(x_.blocks[task / across].data(), y_.blocks[task % across].data(), nullptr, n);
    } else {
      by_cut[task - sums.size()] = task == sums.size() ? fine(x_, y_, n) : fine(y_, x_, n);
    }
  });
  const double log_smooth =
      smooth([&](std::size_t a, std::size_t b) { return sums[a * across + b]; }, n,
             feature_weights.size());
  double log_fine = no_evidence;
  for (const std::vector<double>& log_factors : by_cut) {
    for (const double alternative : log_factors) log_fine = log_add(log_fine, alternative);
  }
  const auto alternatives = static_cast<double>(by_cut[0].size() + by_cut[1].size());
  if (alternatives == 0) return log_smooth;
  constexpr double fine_prior = 0.15;
  return log_add(std::log1p(-fine_prior) + log_smooth,
                 std::log(fine_prior / alternatives) + log_fine);
}

}  // namespace bnpci::detail
