#include "adaptive/effect/canonical.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "math/singular.hpp"

namespace bnpci::detail {
namespace {

constexpr double negligible_share = 1e-9;  // of a variance; less than this is rounding

std::size_t channel(const Features& of, std::size_t feature) {
  return of.categorical() ? 0 : feature;
}

/// With these, correlations of categories are those of correspondence analysis.
double weight(const Features& of, std::size_t feature) {
  return of.categorical() ? of.outside[feature] : 1;
}

double freedom(const Features& of, std::size_t features) {
  if (!of.categorical()) return static_cast<double>(features);
  return std::max(std::accumulate(of.outside.begin(), of.outside.end(), 0.0), 1.0);
}

/// Of a mixture of standardised features. Z changes how categories correlate, so theirs is not 1.
double variance_of(const Features& of, const std::vector<double>& mixture,
                   const std::vector<double>& squares, const Counts& counts) {
  if (!of.categorical()) return 1;
  std::vector<double> factors(of.block_count() * block_width);
  for (std::size_t k = 0; k < of.count; ++k)
    factors[k] = mixture[k] * std::sqrt(weight(of, k) / squares[k]);
  if (of.sparse()) {
    const Indicators& own = of.indicators;
    std::vector<double> shared(own.stratum_rows.size());
    for (std::size_t stratum = 0; stratum < shared.size(); ++stratum) {
      for (std::size_t k = 0; k < of.count; ++k)
        shared[stratum] += factors[k] * own.offset(stratum, k);
    }
    return counts.sum([&](std::size_t row) {
      const std::size_t k = own.category[row];
      return std::pow(shared[own.stratum(row)] + factors[k] * own.steps[k], 2);
    });
  }
  std::array<double, tile_rows> tile;  // NOLINT(*-member-init): filled for each tile
  double total = 0;
  for_tiles(counts.rows(), [&, sum = tile.data()](std::size_t begin, std::size_t size) {
    std::fill_n(sum, size, 0.0);
    for (std::size_t block = 0; block < of.blocks.size(); ++block) {
      const float* f = &of.blocks[block][begin * block_width];
      for_rows(size, [=, by = &factors[block * block_width]](std::size_t i) {
        for (std::size_t k = 0; k < block_width; ++k) sum[i] += by[k] * f[i * block_width + k];
      });
    }
    total +=
        counts.sum(begin, size, [=](std::size_t i) { return sum[i - begin] * sum[i - begin]; });
  });
  return total;
}

/// In a table with categories, the cells that hold a dependence vary far more than the rest. So the
/// noise that could turn the top pair of vectors is summed along them, cell by cell. With
/// categories on both sides it also lifts the top of m equal correlations, by about 2 (sqrt(m) - 1)
/// deviations as in a random matrix.
void allow_for_cells(CanonicalCorrelation& shape, const Features& x, const Features& y,
                     const Singular& top, const std::vector<double>& correlations,
                     const std::vector<double>& noises, double rows) {
  double by_x = 0;
  double by_y = 0;
  double signal = 0;
  const std::size_t width = top.right.size();
  for (std::size_t a = 0; a < top.left.size(); ++a) {
    for (std::size_t b = 0; b < width; ++b) {
      const std::size_t cell = a * width + b;
      by_x += noises[cell] * weight(x, a) * top.right[b] * top.right[b];
      by_y += noises[cell] * weight(y, b) * top.left[a] * top.left[a];
      signal +=
          correlations[cell] * correlations[cell] - noises[cell] * weight(x, a) * weight(y, b);
    }
  }
  if (x.categorical() && y.categorical()) {
    const double ties = std::max(signal / (top.value * top.value), 1.0);
    shape.lift = 2 * (std::sqrt(ties) - 1) * std::sqrt((by_x + by_y) / (shape.p + shape.q + 2));
    shape.typical = std::sqrt(std::max(signal, 0.0) / (std::min(shape.p, shape.q) + 1));
    shape.typical_noise = 1 / rows;
  }
  if (x.categorical()) shape.p = std::clamp(by_x / shape.noise - 1, 0.0, shape.p);
  if (y.categorical()) shape.q = std::clamp(by_y / shape.noise - 1, 0.0, shape.q);
}

}  // namespace

CanonicalAnalysis::Entry CanonicalAnalysis::entry(const BlockSums& sums, std::size_t a,
                                                  std::size_t b, double rows,
                                                  double relative_cluster_size) const {
  const std::size_t k = a % block_width;
  const std::size_t l = b % block_width;
  const double ff = sums.ff[k] - sums.f[k] * sums.f[k] / rows;
  const double gg = sums.gg[l] - sums.g[l] * sums.g[l] / rows;
  if (ff <= negligible_share * sums.ff[k] || gg <= negligible_share * sums.gg[l]) return {0, 1, 1};
  const double r = (sums.fg[k][l] - sums.f[k] * sums.g[l] / rows) / std::sqrt(ff * gg);
  // Products of normal columns have a variance of 1 + r^2. Rare events and shared spreads add to
  // it.
  const double tails = (rows * sums.ffgg[k][l] / (sums.ff[k] * sums.gg[l]) - r * r) / (1 + r * r);
  const double dispersion = dispersion_.of(channel(x_, a), channel(y_, b), relative_cluster_size);
  return {r, std::max(tails, 1.0) * dispersion, tails * dispersion};
}

CanonicalCorrelation CanonicalAnalysis::whole(const std::vector<BlockSums>& sums,
                                              std::size_t most) const {
  const double rows = counts_.total();
  const std::size_t height = x_.used(most);
  const std::size_t width = y_.used(most);
  const auto block = [&](std::size_t a, std::size_t b) -> const BlockSums& {
    return sums[a / block_width * y_.block_count() + b / block_width];
  };
  const double free_rows = std::max(rows - 2, 0.5);
  const bool has_numbers = !x_.categorical() || !y_.categorical();
  if (!x_.categorical() && !y_.categorical() && height * width == 1) {
    const Entry only = entry(sums[0], 0, 0, rows, 1);
    return {only.correlation, only.inflation / free_rows};
  }
  std::vector<double> correlations(height * width);
  std::vector<double> noises(height * width);
  // Against numbers, a floor under each of many categories would add up to more than chance gives.
  std::vector<double> summands(height * width);
  for (std::size_t a = 0; a < height; ++a) {
    for (std::size_t b = 0; b < width; ++b) {
      const Entry own = entry(block(a, b), a, b, rows, 1);
      correlations[a * width + b] = own.correlation * std::sqrt(weight(x_, a) * weight(y_, b));
      noises[a * width + b] = own.inflation / free_rows;
      summands[a * width + b] = (has_numbers ? own.unfloored : own.inflation) / free_rows;
    }
  }
  const Singular top = top_singular(correlations, height, width);
  double noise = 0;
  for (std::size_t a = 0; a < height; ++a) {
    for (std::size_t b = 0; b < width; ++b)
      noise += noises[a * width + b] * std::pow(top.left[a] * top.right[b], 2);
  }
  CanonicalCorrelation shape{top.value, std::max(noise, 1 / free_rows), freedom(x_, height) - 1,
                             freedom(y_, width) - 1};
  if (top.value == 0 || !(x_.categorical() || y_.categorical())) return shape;
  std::vector<double> ff(height);
  std::vector<double> gg(width);
  for (std::size_t a = 0; a < height; ++a) ff[a] = block(a, 0).ff[a % block_width] + 1e-300;
  for (std::size_t b = 0; b < width; ++b) gg[b] = block(0, b).gg[b % block_width] + 1e-300;
  // The categories' features sum to 0. With no dependence at all, rounding can point that way.
  const double variances =
      variance_of(x_, top.left, ff, counts_) * variance_of(y_, top.right, gg, counts_);
  shape.correlation /= std::sqrt(std::max(variances, negligible_share));
  allow_for_cells(shape, x_, y_, top, correlations, summands, free_rows / dispersion_.highest());
  return shape;
}

template <class SumsOf>
double CanonicalAnalysis::cell(const SumsOf& sums_of, double rows,
                               double relative_cluster_size) const {
  // By pair of channels: squared correlations less their chance part, and that part for one.
  std::array<std::array<double, block_width>, block_width> excess{};
  std::array<std::array<double, block_width>, block_width> chance{};
  for (std::size_t first_a = 0; first_a < x_.coarse(); first_a += block_width) {
    for (std::size_t first_b = 0; first_b < y_.coarse(); first_b += block_width) {
      if (first_a > 0 && first_b == 0) check_cancelled();
      const BlockSums sums = sums_of(first_a / block_width, first_b / block_width);
      for (std::size_t a = first_a; a < std::min(first_a + block_width, x_.coarse()); ++a) {
        for (std::size_t b = first_b; b < std::min(first_b + block_width, y_.coarse()); ++b) {
          const Entry own = entry(sums, a, b, rows, relative_cluster_size);
          const double r = own.correlation;
          const double share = weight(x_, a) * weight(y_, b);
          const double unit = own.inflation / std::max(rows - 1, 1.0);
          excess[channel(x_, a)][channel(y_, b)] += share * (r * r - unit * (1 - r * r));
          chance[channel(x_, a)][channel(y_, b)] += share * unit;
        }
      }
    }
  }
  // Two columns of categories get Cramer's V, which is at most their top correlation.
  const double rank = std::min(freedom(x_, 1), freedom(y_, 1));
  const double scatter = 1 / std::sqrt(freedom(x_, 1) * freedom(y_, 1));
  double best = 0;
  for (std::size_t k = 0; k < block_width; ++k) {
    for (std::size_t l = 0; l < block_width; ++l) {
      const double doubt = tuning::cell_wave_cost * static_cast<double>(k + l) * scatter;
      const double own = (excess[k][l] - doubt * chance[k][l]) / rank;
      if (k + l == 0 || (chance[k][l] > 0 && own > best)) best = own;
    }
  }
  return rows * std::min(best, 1.0) / (2 * dispersion_.highest());
}

double CanonicalAnalysis::coarse(const std::uint32_t* rows, std::size_t n) const {
  const auto sums_of = [&](std::size_t a, std::size_t b) {
    return sum_rows(x_.blocks[a].data(), y_.blocks[b].data(), rows, n, counts_);
  };
  return cell(sums_of, static_cast<double>(counts_.total_of(rows, n)),
              dispersion_.relative_cluster_size(rows, n));
}

double CanonicalAnalysis::coarse(const Atoms& atoms, const std::uint32_t* listed,
                                 std::size_t n) const {
  return cell([&](std::size_t a, std::size_t b) { return atoms.sum(a, b, listed, n); },
              static_cast<double>(atoms.rows(listed, n)), 1);
}

CanonicalCorrelation CanonicalAnalysis::of_cells(double score) const {
  const double unit = dispersion_.highest() / counts_.total();
  return {std::sqrt(std::max(2 * score * unit, 0.0)), tuning::cell_noise * unit};
}

}  // namespace bnpci::detail
