#include "adaptive/evidence/evidence.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "adaptive/evidence/bayes_factor.hpp"
#include "adaptive/tuning.hpp"
#include "math/special.hpp"
#include "regression/terms/bin_sums.hpp"
#include "regression/terms/coordinate.hpp"

namespace bnpci::detail {
namespace {

/// The features of a column that a cell uses. Each channel has a prior of its own.
struct Channels {
  Channels(const Features& of, std::size_t most)
      : features(of),
        used(of.used(most)),
        count(of.categorical() ? 1 : used),
        freedom(of.categorical() ? std::accumulate(of.outside.begin(), of.outside.end(), 0.0) : 1) {
    double total = 0;
    for (std::size_t k = 0; k < count; ++k) total += prior[k] = tuning::feature_priors[k];
    for (std::size_t k = 0; k < count; ++k) prior[k] /= total;
  }

  [[nodiscard]] std::size_t of(std::size_t feature) const { return count == 1 ? 0 : feature; }
  /// With these weights, squared scores of categories add up to Pearson's statistic.
  [[nodiscard]] double weight(std::size_t feature) const {
    return features.categorical() ? features.outside[feature] : 1;
  }
  [[nodiscard]] double to_binary_scale(std::size_t feature) const {
    return features.categorical() ? features.to_binary_scale[feature] : 1;
  }

  const Features& features;
  std::size_t used;
  std::size_t count;
  double freedom;
  std::array<double, max_channels> prior{};
};

/// The score of features f and g of two blocks: S = sum(f g) - sum(f) sum(g) / n. Its variance is
/// the larger of the sandwich estimate and that under permutation. `jump` is the product of theirs.
Score score_of(const BlockSums& sums, std::size_t k, std::size_t l, double rows, double jump) {
  const double sum = sums.fg[k][l] - sums.f[k] * sums.g[l] / rows;
  const double squares = sums.ffgg[k][l];
  // Dependence itself adds to the squares: a jump for each extra event, or 2 r^2 a row for a
  // correlation r. What is left is above the variance of a shuffle if Z sets both sizes.
  const double observed = squares - jump * sum - 2 * sum * sum / rows;
  return {sum, std::max(observed, sums.ff[k] * sums.gg[l] / std::max(rows - 1, 1.0)), jump};
}

/// Two channels with many pairs of features. All pairs share the effect of one correlation, or
/// that of a Cramer's V of the same size, or else one pair alone has an effect.
class ManyPairs {
 public:
  void add(double weight, BayesFactor slight, BayesFactor broad, BayesFactor alone) {
    slight_.add(weight, slight);
    broad_.add(weight, broad);
    log_one_ = log_add(log_one_, alone.log());
    ++pairs_;
  }
  /// exact(exponent) corrects an exponent that all pairs make together.
  template <class Exact>
  [[nodiscard]] double log_factor(const Exact& exact) const {
    const double log_shared = log_add(exact(slight_.exponent) + slight_.log_scale,
                                      exact(broad_.exponent) + broad_.log_scale);
    return log_add(std::log((1 - tuning::one_pair_prior) / 2) + log_shared,
                   std::log(tuning::one_pair_prior / pairs_) + log_one_);
  }

 private:
  struct Pooled {
    void add(double weight, BayesFactor factor) {
      exponent += weight * factor.exponent;
      log_scale += weight * std::log(factor.scale);
    }

    double exponent = 0;
    double log_scale = 0;
  };

  Pooled slight_;
  Pooled broad_;
  double log_one_ = no_evidence;
  double pairs_ = 0;
};

}  // namespace

template <class SumsOf, class Visit>
double Evidence::smooth(const SumsOf& sums_of, std::size_t n, std::size_t most,
                        double relative_cluster_size, const Visit& visit) const {
  const Channels x(x_, most);
  const Channels y(y_, most);
  const auto rows = static_cast<double>(n);
  const double slight_share = 1 / std::max(x.freedom * y.freedom, 1.0);
  const double broad_share = 1 / std::max({x.freedom, y.freedom, 1.0});
  const bool has_categories = x_.categorical() || y_.categorical();
  // By channel of the numeric column, if any, and then by size of effect.
  std::array<std::array<ManyPairs, SmallSample::variances.size()>, max_channels> tables;
  AnyEffect any;
  for (std::size_t first_a = 0; first_a < x.used; first_a += block_width) {
    for (std::size_t first_b = 0; first_b < y.used; first_b += block_width) {
      if (first_a > 0 && first_b == 0) check_cancelled();  // many categories make many pairs
      const BlockSums sums = sums_of(first_a / block_width, first_b / block_width);
      for (std::size_t a = first_a; a < std::min(first_a + block_width, x.used); ++a) {
        for (std::size_t b = first_b; b < std::min(first_b + block_width, y.used); ++b) {
          const std::size_t k = a - first_a;
          const std::size_t l = b - first_b;
          const Score score = score_of(sums, k, l, rows, x_.jump[a] * y_.jump[b]);
          const double odds = x.prior[x.of(a)] * y.prior[y.of(b)];
          const double dispersion = dispersion_.of(x.of(a), y.of(b), relative_cluster_size);
          visit(FeaturePair{a, b, score.sum / std::sqrt(sums.ff[k] * sums.gg[l] + 1e-300)}, score,
                odds, dispersion, std::min(sums.ff[k], sums.gg[l]));
          const double scale = x.to_binary_scale(a) * y.to_binary_scale(b);
          const auto alone = [&](std::size_t size) {
            const BayesFactor factor =
                weigh(score, SmallSample::variances[size] * scale * scale, dispersion);
            return BayesFactor{small_.exact_exponent(factor.exponent, rows), factor.scale};
          };
          if (!has_categories) any.add(odds, small_.over_sizes(alone));
          for (std::size_t size = 0; has_categories && size < small_.sizes(); ++size) {
            const double variance = SmallSample::variances[size];
            tables[x.of(a) + y.of(b)][size].add(
                x.weight(a) * y.weight(b), weigh(score, variance * slight_share, dispersion),
                weigh(score, variance * broad_share, dispersion), alone(size));
          }
        }
      }
    }
  }
  const Channels& numeric = x_.categorical() ? y : x;
  const auto exact = [&](double exponent) {
    return small_.exact_exponent(exponent, rows, std::max(std::min(x.freedom, y.freedom), 1.0));
  };
  for (std::size_t k = 0; has_categories && k < numeric.count; ++k) {
    any.add(numeric.prior[k], small_.over_sizes([&](std::size_t size) {
      return BayesFactor{tables[k][size].log_factor(exact)};
    }));
  }
  return any.log_factor();
}

double Evidence::coarse(const std::uint32_t* rows, std::size_t n) const {
  const auto sums_of = [&](std::size_t a, std::size_t b) {
    return sum_rows(x_.blocks[a].data(), y_.blocks[b].data(), rows, n, counts_);
  };
  return smooth(sums_of, counts_.total_of(rows, n), block_width,
                dispersion_.relative_cluster_size(rows, n), [](auto&&...) {});
}

double Evidence::coarse(const Atoms& atoms, const std::uint32_t* listed, std::size_t n) const {
  return smooth([&](std::size_t a, std::size_t b) { return atoms.sum(a, b, listed, n); },
                atoms.rows(listed, n), block_width, 1, [](auto&&...) {});
}

std::vector<double> Evidence::sliced(const Features& cut, const Features& measured, std::size_t n,
                                     CanonicalCorrelation& best) const {
  const std::size_t coarsest = 2 * max_channels;  // Features serve for slower waves.
  const double rows = counts_.total();
  const double limit = most_intervals(rows);
  if (cut.quantile.empty() || measured.categorical() || limit < coarsest) return {};
  std::size_t count = power_of_two(limit, coarsest, max_intervals);
  std::vector<PositionSums> slices(count);
  const unsigned shift = 16 - highest_bit(count);
  for_tiles(n, [&](std::size_t begin, std::size_t size) {
    const float* level = &measured.blocks[0][begin * block_width];
    load_ahead(
        size, [&](std::size_t i) { return &slices[cut.quantile[begin + i] >> shift]; },
        [=, counts = counts_](std::size_t i, PositionSums* slice) {
          slice->add(level[i * block_width], counts[begin + i]);
        });
  });
  const double variance = std::accumulate(slices.begin(), slices.end(), PositionSums{}).pp / rows;
  const double jump = measured.jump[0];
  const double dispersion = dispersion_.highest();  // Slices hold every slower wave as well.
  std::vector<double> log_factors;
  for (; count >= coarsest; count /= 2) {
    double log_factor = 0;
    CanonicalCorrelation correlation_ratio{0, dispersion / rows, -1};
    for (std::size_t i = 0; i < count; ++i) {
      const Score score{slices[i].p, slices[i].rows * variance, jump};
      log_factor += weigh(score, tuning::slice_effect_variance, dispersion).log();
      if (score.variance == 0) continue;
      correlation_ratio.correlation += score.sum * score.sum / (score.variance * rows);
      ++correlation_ratio.p;
    }
    correlation_ratio.correlation = std::sqrt(correlation_ratio.correlation);
    if (correlation_ratio.p > 0 &&
        correlation_ratio.lower_bound_squared() > best.lower_bound_squared())
      best = correlation_ratio;
    log_factors.push_back(log_factor);
    merge_neighbours(slices.data(), count, slices.data());
  }
  return log_factors;
}

PooledEvidence Evidence::overall(std::size_t n) const {
  const std::size_t across = y_.block_count();
  PooledEvidence found;
  std::vector<BlockSums>& sums = found.sums;
  std::array<CanonicalCorrelation, 2> correlation_ratios;
  std::array<std::vector<double>, 2> by_cut;
  for_tasks(3, n, [&](std::size_t task) {
    if (task == 0) {
      sums = sum_all(x_, y_, counts_);
    } else {
      const std::size_t side = task - 1;
      by_cut[side] = sliced(side == 0 ? x_ : y_, side == 0 ? y_ : x_, n, correlation_ratios[side]);
    }
  });
  found.sliced = correlation_ratios[correlation_ratios[1].lower_bound_squared() >
                                            correlation_ratios[0].lower_bound_squared()
                                        ? 1
                                        : 0];
  double most = no_evidence;
  const auto visit = [&](const FeaturePair& link, const Score& score, double odds,
                         double dispersion, double varying_rows) {
    // A few rows with large values in the other column raise the variance, but are still few.
    const double rows = std::min(score.variance, varying_rows) / dispersion_.highest();
    found.informative_rows = std::max(found.informative_rows, rows);
    const BayesFactor factor = weigh(score, tuning::effect_variance, dispersion);
    if (factor.exponent <= most) return;  // The logarithms could only lower it.
    const double share = std::log(odds) + factor.log();
    if (share <= most) return;
    most = share;
    found.strongest = link;
  };
  found.log_bf10 = smooth([&](std::size_t a, std::size_t b) { return sums[a * across + b]; },
                          counts_.whole_total(), max_channels, 1, visit);
  double log_sliced = no_evidence;
  for (const std::vector<double>& log_factors : by_cut) {
    for (const double alternative : log_factors) log_sliced = log_add(log_sliced, alternative);
  }
  const auto alternatives = static_cast<double>(by_cut[0].size() + by_cut[1].size());
  if (alternatives == 0) return found;
  found.log_bf10 = log_add(std::log1p(-tuning::slices_prior) + found.log_bf10,
                           std::log(tuning::slices_prior / alternatives) + log_sliced);
  return found;
}

}  // namespace bnpci::detail
