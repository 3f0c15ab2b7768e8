#include "search/score/least_squares.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "math/special.hpp"
#include "search/tuning.hpp"

namespace bnpci::detail {
namespace {

/// Places in a list of features.
struct Span {
  std::size_t begin;
  std::size_t end;
};

/// The gain from a parent's next `count` features.
struct FeatureGain {
  double gain = 0;
  double cost = std::numeric_limits<double>::infinity();
  std::size_t count = 0;
  double spread_score = -std::numeric_limits<double>::infinity();
};

using Variances = std::array<double, tuning::max_contrasts>;

/// A list of features with the child's first, and their projections on those taken so far.
class PartialCovariances {
 public:
  PartialCovariances(const Basis& basis, std::size_t child, std::size_t scale, bool with_spread)
      : basis_(basis),
        child_(child),
        levels_(basis[child].own()),
        wave_cost_(std::max(tuning::wave_cost * std::log(basis.total()), tuning::min_wave_cost) *
                   basis[child].freedom()) {
    for (std::size_t k = 0; k < levels_; ++k) list_.push_back(basis.first(child) + scale + k);
    const EncodedColumn& column = basis[child];
    const std::size_t second_wave = column.scales.size() + 1;
    if (with_spread && !column.nominal() && second_wave < column.features.size())
      list_.push_back(basis.first(child) + second_wave);
    targets_ = list_.size();
    for (std::size_t t = 0; t < targets_; ++t) left_[t] = 1;
    floor_ = tuning::negligible_variance + (column.nominal() ? 0 : column.scales[scale].variance);
  }

  /// All must be listed before any is taken.
  Span list(Feature first, std::size_t count) {
    for (std::size_t k = 0; k < count; ++k) list_.push_back(first + k);
    return {list_.size() - count, list_.size()};
  }
  Span list_column(std::size_t column) {
    return list(basis_.first(column), basis_[column].features.size());
  }
  [[nodiscard]] Feature operator[](std::size_t place) const { return list_[place]; }

  /// Returns whether it adds anything to those before.
  bool take(std::size_t place) {
    const std::size_t size = list_.size();
    rows_.resize((taken_ + 1) * size + tuning::max_contrasts);  // Offers read whole vectors.
    double* row = &rows_[taken_ * size];
    const double* gram = basis_.correlations(list_[place]);
    for (std::size_t i = 0; i < size; ++i) row[i] = gram[list_[i]];
    vectorised([=, rows = rows_.data(), taken = taken_] {
      for (const double* earlier = rows; earlier < rows + taken * size; earlier += size) {
        const double share = earlier[place];
        for (std::size_t i = 0; i < size; ++i) row[i] -= share * earlier[i];
      }
    });
    if (row[place] < tuning::negligible_variance) return false;
    const double scale = 1 / std::sqrt(row[place]);
    for (std::size_t i = 0; i < size; ++i) row[i] *= scale;
    for (std::size_t t = 0; t < targets_; ++t) left_[t] -= row[t] * row[t];
    ++taken_;
    return true;
  }

  /// -(n / 2) log det(R), where R is the residual covariance of the child's levels (Wilks's
  /// lambda).
  [[nodiscard]] double gain() const {
    Cholesky residuals(levels_, levels_ - 1);
    for (std::size_t a = 0; a < levels_; ++a) {
      for (std::size_t b = 0; b <= a; ++b)
        residuals.at(a, b) = basis_.correlations(list_[a])[list_[b]];
      for (std::size_t r = 0; r < taken_; ++r) {
        const double* row = &rows_[r * list_.size()];
        for (std::size_t b = 0; b <= a; ++b) residuals.at(a, b) -= row[a] * row[b];
      }
    }
    residuals.factorise(floor_, 0);
    return basis_.total() / 2 *
           (static_cast<double>(levels_) * std::log1p(floor_) - residuals.log_determinant());
  }

  /// The best number of the span's features, which are those of `parent` from its `used` on.
  [[nodiscard]] FeatureGain offer(std::size_t parent, Span span, std::size_t used) const {
    const std::size_t width = span.end - span.begin;
    if (width == 0) return {};
    return vectorised([=] {
      return width <= 4   ? offer_within<1>(parent, span, used)
             : width <= 8 ? offer_within<2>(parent, span, used)
                          : offer_within<tuning::max_contrasts / 4>(parent, span, used);
    });
  }

 private:
  /// What is left of the covariances of one feature with a span's.
  template <std::size_t Vectors>
  struct alignas(32) Covariances {
    [[nodiscard]] double operator[](std::size_t k) const { return lanes[k]; }
    BNPCI_INLINE void load(const double* from, std::size_t count) {
      for (std::size_t k = 0; k < lanes.size(); ++k) lanes[k] = from[std::min(k, count - 1)];
    }
    BNPCI_INLINE void subtract(const double* other, double times) {
      BNPCI_UNROLL
      for (std::size_t k = 0; k < lanes.size(); k += 4)
        add_to<4>(&lanes[k], f64x4{other[k], other[k + 1], other[k + 2], other[k + 3]} * -times);
    }

    std::array<double, 4 * Vectors> lanes;
  };

  template <std::size_t Vectors>
  [[nodiscard]] FeatureGain offer_within(std::size_t parent, Span span, std::size_t used) const {
    const std::size_t width = span.end - span.begin;
    // The span's own features, then the targets.
    // NOLINTNEXTLINE(*-member-init): filled here
    std::array<Covariances<Vectors>, 4 * Vectors + tuning::max_contrasts> block;
    for (std::size_t i = 0; i < width + targets_; ++i) {
      const std::size_t place = i < width ? span.begin + i : i - width;
      Covariances<Vectors> own;  // NOLINT(*-member-init)
      own.load(basis_.correlations(list_[place]) + list_[span.begin], width);
      for (std::size_t r = 0; r < taken_; ++r)
        own.subtract(&rows_[r * list_.size() + span.begin], rows_[r * list_.size() + place]);
      block[i] = own;
    }
    const std::size_t own = basis_[parent].own();
    const double design_effect = basis_.design_effect(parent, child_);
    Variances left = left_;
    FeatureGain best;
    double cost = used == 0 ? basis_.entry_cost(parent, child_) : 0;
    for (std::size_t p = 0; p < width; ++p) {
      if (used + p == own) cost += design_effect * tuning::curve_cost;
      if (block[p][p] >= tuning::negligible_variance) {
        const double inverse = 1 / block[p][p];
        for (std::size_t t = 0; t < targets_; ++t)
          left[t] -= block[width + t][p] * block[width + t][p] * inverse;
        for (std::size_t i = p + 1; i < width + targets_; ++i)
          block[i].subtract(block[p].lanes.data(), block[i][p] * inverse);
        if (used + p >= own) cost += design_effect * wave_cost_;
      }
      if (used + p + 1 < own) continue;
      const double to_beat = best.gain - best.cost + cost;
      if (const double gain = gain_above(to_beat, left, 0, levels_); gain > to_beat)
        best = {gain, cost, p + 1, best.spread_score};
      best.spread_score =
          std::max(best.spread_score, gain_above(cost, left, levels_, targets_) - cost);
    }
    return best;
  }

  /// As if those targets' residuals were uncorrelated. If it cannot pass `least`, minus infinity.
  [[nodiscard]] double gain_above(double least, const Variances& left, std::size_t begin,
                                  std::size_t end) const {
    double before = 1;
    double after = 1;
    for (std::size_t t = begin; t < end; ++t) {
      before *= std::max(left_[t], 0.0) + floor_;
      after *= std::max(left[t], 0.0) + floor_;
    }
    if (basis_.total() / 2 * (before - after) <= least * after)
      return -std::numeric_limits<double>::infinity();
    return basis_.total() / 2 * fast_log(before / after);
  }

  const Basis& basis_;
  std::size_t child_;
  std::size_t levels_;
  double wave_cost_;
  std::size_t targets_ = 0;  // the levels, and perhaps a wave that follows the child's spread
  double floor_ = 0;
  std::vector<Feature> list_;
  std::vector<double> rows_;  // of the Cholesky factor, each as long as the list
  std::size_t taken_ = 0;
  Variances left_{};  // of each target's variance
};

AdditiveFit fit_on(const Basis& basis, std::size_t child, const Columns& parents, std::size_t scale,
                   bool waves) {
  AdditiveFit fit;
  fit.scale = scale;
  if (parents.empty() || basis[child].features.empty()) return fit;
  PartialCovariances partials(basis, child, scale, false);
  std::vector<Span> unused;
  for (const std::size_t parent : parents) unused.push_back(partials.list_column(parent));
  const auto take = [&](Span& span, std::size_t count) {
    for (; count > 0 && span.begin < span.end; --count, ++span.begin) {
      if (partials.take(span.begin)) fit.features.push_back(partials[span.begin]);
    }
  };
  for (std::size_t i = 0; i < parents.size(); ++i) {
    take(unused[i], basis[parents[i]].own());
    fit.cost += basis.entry_cost(parents[i], child);
  }
  while (waves) {
    FeatureGain best{0, 0};
    std::size_t chosen = 0;
    for (std::size_t i = 0; i < parents.size(); ++i) {
      if (unused[i].begin == unused[i].end) continue;
      const std::size_t used = partials[unused[i].begin] - basis.first(parents[i]);
      const FeatureGain offer = partials.offer(parents[i], unused[i], used);
      if (offer.gain - offer.cost <= best.gain - best.cost) continue;
      best = offer;
      chosen = i;
    }
    waves = best.count > 0;
    take(unused[chosen], best.count);
    fit.cost += best.cost;
  }
  fit.gain = partials.gain();
  // With few rows, each coefficient gains more by chance than the last (Hurvich and Tsai, 1989).
  // Each contrast of the child has its own coefficients, and uses up a row.
  const auto used = static_cast<double>(fit.features.size());
  const auto levels = static_cast<double>(basis[child].own());
  fit.cost += levels * used * (used + 1) / std::max(basis.total() - used - levels - 1, 0.1);
  return fit;
}

/// What a fit leaves of the child and of the others, and where each of those is listed.
std::pair<PartialCovariances, std::vector<Span>> given_fit(const Basis& basis, std::size_t child,
                                                           const AdditiveFit& fit,
                                                           const Columns& others) {
  PartialCovariances partials(basis, child, fit.scale, true);
  std::vector<Span> spans;
  for (const std::size_t other : others) spans.push_back(partials.list_column(other));
  std::vector<Span> fitted;
  fitted.reserve(fit.features.size());
  for (const Feature feature : fit.features) fitted.push_back(partials.list(feature, 1));
  for (const Span& span : fitted) partials.take(span.begin);
  return {std::move(partials), std::move(spans)};
}

}  // namespace

AdditiveFit fit_additive(const Basis& basis, std::size_t child, const Columns& parents,
                         std::size_t scale) {
  return fit_on(basis, child, parents, scale, true);
}

AdditiveFit fit_linear(const Basis& basis, std::size_t child, const Columns& parents) {
  return fit_on(basis, child, parents, 0, false);
}

std::vector<Candidate> propose(const Basis& basis, std::size_t child, const AdditiveFit& fit,
                               const Columns& others) {
  if (basis[child].features.empty()) return {};
  const auto [partials, spans] = given_fit(basis, child, fit, others);
  std::vector<Candidate> found;
  for (std::size_t i = 0; i < others.size(); ++i) {
    const FeatureGain offer = partials.offer(others[i], spans[i], 0);
    if (offer.count == 0) continue;
    const double hopeful = offer.gain - tuning::proposal_share * offer.cost;
    found.push_back({others[i], offer.gain - offer.cost, std::max(hopeful, offer.spread_score)});
  }
  const auto rank = [](const Candidate& each) {
    return std::pair(std::max(each.score, 0.0), each.promise);
  };
  std::stable_sort(found.begin(), found.end(),
                   [&](const Candidate& a, const Candidate& b) { return rank(a) > rank(b); });
  return found;
}

std::vector<Association> associations(const Basis& basis, std::size_t child, const AdditiveFit& fit,
                                      const Columns& others) {
  std::vector<Association> found(others.size());
  if (basis[child].features.empty()) return found;
  const auto [partials, spans] = given_fit(basis, child, fit, others);
  for (std::size_t i = 0; i < others.size(); ++i) {
    const EncodedColumn& other = basis[others[i]];
    if (other.features.empty()) continue;
    const FeatureGain own =
        partials.offer(others[i], {spans[i].begin, spans[i].begin + other.own()}, 0);
    found[i] = {2 * own.gain, static_cast<double>(other.own() * basis[child].own())};
  }
  return found;
}

Columns find_blanket(const Basis& basis, std::size_t child, std::size_t most) {
  Columns blanket;
  Columns others = without(first_columns(basis.columns()), child);
  while (blanket.size() < most) {
    check_cancelled();
    const auto found = propose(basis, child, fit_additive(basis, child, blanket), others);
    if (found.empty() || found[0].score <= 0) break;
    blanket.push_back(found[0].parent);
    others = without(std::move(others), found[0].parent);
  }
  return blanket;
}

Cholesky factorised(const Basis& basis, const std::vector<Feature>& features) {
  Cholesky factor(features.size(), std::max<std::size_t>(features.size(), 1) - 1);
  for (std::size_t a = 0; a < features.size(); ++a) {
    for (std::size_t b = 0; b <= a; ++b)
      factor.at(a, b) = basis.correlations(features[a])[features[b]];
  }
  factor.factorise(tuning::negligible_variance / 10);
  return factor;
}

std::vector<double> coefficients(const Basis& basis, const Cholesky& factor,
                                 const std::vector<Feature>& features, Feature target) {
  std::vector<double> slopes;
  slopes.reserve(features.size());
  for (const Feature feature : features) slopes.push_back(basis.correlations(target)[feature]);
  factor.forward(slopes.data());
  factor.backward(slopes.data());
  return slopes;
}

}  // namespace bnpci::detail
