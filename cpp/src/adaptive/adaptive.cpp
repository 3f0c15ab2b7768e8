#include "adaptive/adaptive.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>

#include "adaptive/evidence/checked_evidence.hpp"
#include "adaptive/features/categories.hpp"
#include "adaptive/features/cycle.hpp"
#include "adaptive/features/innovations.hpp"
#include "adaptive/features/row_correlations.hpp"
#include "adaptive/label_like.hpp"
#include "adaptive/tuning.hpp"

namespace bnpci::detail {
namespace {

/// log((1 - w) BF(rows) + w BF(innovations)), where w is `innovations_prior`.
double log_mixture_with_innovations(double log_as_they_are, double log_innovations) {
  return log_add(std::log1p(-tuning::innovations_prior) + log_as_they_are,
                 std::log(tuning::innovations_prior) + log_innovations);
}

/// The evidence from the innovations, or null if rows are independent or the misfit check found
/// something. A filter mixes the misfit of related rows, which that check cannot then remove.
std::unique_ptr<CheckedEvidence> innovations_evidence(const AdaptiveEngine::Prepared& x,
                                                      const AdaptiveEngine::Prepared& y,
                                                      const Design& design) {
  if (!design.row_dependence().any()) return nullptr;
  auto finding = std::make_unique<CheckedEvidence>(x.innovations, y.innovations, design);
  return finding->readjusted() ? nullptr : std::move(finding);
}

/// Whether series have too few effective rows for their autocorrelation to be estimated.
bool is_like_random_walk(const RowDependence& row_dependence, double design_effect) {
  const double stretches = (1 + row_dependence.cluster_mates()) / design_effect;
  return row_dependence.serial() && stretches < std::min(tuning::min_series_rows, design_effect);
}

bool has_few_clusters(const RowDependence& row_dependence) {
  return !row_dependence.serial() &&
         row_dependence.counts().total() <
             tuning::min_clusters * (1 + row_dependence.cluster_mates());
}

/// The autocorrelation of a numeric column's level, or the mean over a column's commonest
/// categories.
Autocorrelation autocorrelation_of_levels(const Features& features, std::size_t rows) {
  std::vector<std::size_t> watched(features.used(1));
  std::iota(watched.begin(), watched.end(), std::size_t{0});
  std::stable_sort(watched.begin(), watched.end(), [&](std::size_t a, std::size_t b) {
    return features.outside[a] < features.outside[b];
  });
  watched.resize(std::min(watched.size(), tuning::max_autocorrelation_categories));
  Autocorrelation mean;
  for (const std::size_t k : watched) {
    const Autocorrelation seen =
        autocorrelation_of(rows, [&](std::size_t row) { return double{features.at(row, k)}; });
    mean.lag_one += seen.lag_one / static_cast<double>(watched.size());
    mean.local += seen.local / static_cast<double>(watched.size());
  }
  return mean;
}

/// A Z that wanders with both columns, such as one's last value, can leave that one looking like
/// noise. The fit of the other still uses later rows, which that noise has moved.
bool hides_wandering(const AdaptiveEngine::Prepared& x, const AdaptiveEngine::Prepared& y,
                     std::size_t rows) {
  const auto still_wanders = [=](const AdaptiveEngine::Prepared& column) {
    return autocorrelation_of_levels(column.features, rows).lag_one > tuning::min_wandering_left;
  };
  return x.diagnostics.wanders && y.diagnostics.wanders &&
         !(x.diagnostics.sorted && y.diagnostics.sorted) && (still_wanders(x) || still_wanders(y));
}

}  // namespace

AdaptiveEngine::AdaptiveEngine(const Adaptive& /*method*/, const std::vector<Variable>& z,
                               const Table::Sample& sample)
    : z_(z), design_(z, sample.row_dependence()) {}

std::size_t AdaptiveEngine::z_size() const {
  std::size_t size = 0;
  for (const auto& axis : design_.axes())
    size += axis->nested ? 0 : axis->categorical ? axis->groups.count() - 1 : 1;
  return size;
}

AdaptiveEngine::Prepared AdaptiveEngine::prepare(const Variable& variable,
                                                 ColumnDiagnostics diagnostics,
                                                 bool contrasts) const {
  if (diagnostics.constant || diagnostics.determined) return {diagnostics, {}, {}};
  std::optional<Design> own;
  if (!design_.ordered()) own.emplace(z_, design_.row_dependence(), &variable.column);
  const RowDependence& row_dependence = design_.row_dependence();
  Features adjusted = adjust(variable.column, own ? *own : design_, contrasts);
  adjusted.row_correlations = row_correlations_of(adjusted, row_dependence);
  if (const auto waves = cycle_in(adjusted, row_dependence)) {
    std::vector<Variable> wider = z_;
    for (const Buffer<double>& wave : *waves) wider.push_back({{wave.data(), wave.size()}});
    adjusted = adjust(variable.column, Design(wider, row_dependence, &variable.column), contrasts);
  }
  Prepared prepared = prepare(std::move(adjusted));
  const Features& features = prepared.features;
  prepared.diagnostics = diagnostics;
  prepared.diagnostics.determined = features.count == 0;
  prepared.diagnostics.given_labels = label_like_axes(variable.column, design_);

  prepared.diagnostics.wanders = !z_.empty() && !design_.counts().given() &&
                                 !variable.column.categorical && is_random_walk(variable.column);

  if (row_dependence.any() || design_.counts().given()) return prepared;
  prepared.diagnostics.autocorrelation = autocorrelation_of_levels(features, design_.rows());
  return prepared;
}

AdaptiveEngine::Prepared AdaptiveEngine::prepare(Features features) const {
  Prepared prepared{{}, std::move(features), {}};
  if (!design_.row_dependence().any() || prepared.features.count == 0) return prepared;
  if (prepared.features.row_correlations.empty())
    prepared.features.row_correlations =
        row_correlations_of(prepared.features, design_.row_dependence());
  prepared.innovations = innovations_of(prepared.features, design_.row_dependence());
  return prepared;
}

Result AdaptiveEngine::test(const Prepared& x, const Prepared& y, bool effects,
                            bool x_is_outcome) const {
  Result result;
  if (x.features.count == 0 || y.features.count == 0) return result;
  const CheckedEvidence plain(x.features, y.features, design_);
  result.log_bf10 = plain.log_bf10();
  result.cautions = plain.cautions();
  if (effects) result.effect = plain.effect(x_is_outcome);
  result.absorbed = std::min(x.features.unexplained, y.features.unexplained) <
                    1 - near_copy_correlation * near_copy_correlation;
  result.n_effective = design_.counts().total() / plain.design_effect();
  if (plain.log_bf10() > 0 && hides_wandering(x, y, design_.rows()))
    result.cautions |= wandering_series;
  if (!design_.row_dependence().any()) return result;

  if (const auto filtered = innovations_evidence(x, y, design_)) {
    result.log_bf10 = log_mixture_with_innovations(plain.log_bf10(), filtered->log_bf10());
    if (filtered->log_bf10() > std::max(plain.log_bf10(), 0.0))
      result.cautions = filtered->cautions();
  }
  if (has_few_clusters(design_.row_dependence())) result.cautions |= few_clusters;
  if (is_like_random_walk(design_.row_dependence(), plain.design_effect())) {
    result.cautions = (result.cautions & ~unsigned{little_information}) | wandering_series;
  }
  return result;
}

std::vector<Part> AdaptiveEngine::parts(const Prepared& x, const Prepared& y, std::size_t axis,
                                        int level) const {
  const Axis& along = **std::find_if(design_.axes().begin(), design_.axes().end(),
                                     [&](const auto& given) { return given->given_as == axis; });
  if (x.features.count == 0 || y.features.count == 0) return divide_along(along, level);
  if (x.features.sparse() || y.features.sparse()) {
    std::vector<Part> parts = divide_along(along, level);
    if (level == 0 && !along.categorical) {
      parts[0].log_bf10 = test(x, y, false).log_bf10;
      return parts;
    }
    const Features f = densified(x.features, design_.counts());
    const Features g = densified(y.features, design_.counts());
    return CheckedEvidence(f, g, design_).parts(along, level);
  }
  std::vector<Part> parts = CheckedEvidence(x.features, y.features, design_).parts(along, level);
  const auto finding = innovations_evidence(x, y, design_);
  if (!finding) return parts;
  const std::vector<Part> filtered = finding->parts(along, level);
  for (std::size_t i = 0; i < parts.size(); ++i)
    parts[i].log_bf10 = log_mixture_with_innovations(parts[i].log_bf10, filtered[i].log_bf10);
  return parts;
}

}  // namespace bnpci::detail
