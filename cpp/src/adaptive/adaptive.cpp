#include "adaptive/adaptive.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>

#include "adaptive/evidence/finding.hpp"
#include "adaptive/features/cycle.hpp"
#include "adaptive/features/innovations.hpp"
#include "adaptive/features/persistence.hpp"
#include "adaptive/label_like.hpp"
#include "adaptive/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The mixture of "the rows as they are are dependent" and "their innovations are".
double either(double log_as_they_are, double log_innovations) {
  return log_add(std::log1p(-tuning::innovations_prior) + log_as_they_are,
                 std::log(tuning::innovations_prior) + log_innovations);
}

/// The finding on the innovations, where rows are related and it can be trusted. A filter mixes a
/// row's misfit with that of its relatives, which no tour of Z can remove.
std::unique_ptr<Finding> filtered_finding(const AdaptiveEngine::Prepared& x,
                                          const AdaptiveEngine::Prepared& y, const Design& design) {
  if (!design.kinship().any()) return nullptr;
  auto finding = std::make_unique<Finding>(x.innovations, y.innovations, design);
  return finding->readjusted() ? nullptr : std::move(finding);
}

/// Whether series have too few independent stretches for their autocorrelation to be estimated.
bool wanders(const Kinship& kinship, double design_effect) {
  const double stretches = (1 + kinship.relatives()) / design_effect;
  return kinship.serial() && stretches < std::min(tuning::min_series_rows, design_effect);
}

bool has_few_clusters(const Kinship& kinship) {
  return !kinship.serial() &&
         kinship.counts().total() < tuning::min_clusters * (1 + kinship.relatives());
}

/// That of a numeric column's level, or the mean over its commonest categories.
Autocorrelation autocorrelation_of_levels(const Features& features, std::size_t rows) {
  std::vector<std::size_t> watched(features.used(1));
  std::iota(watched.begin(), watched.end(), std::size_t{0});
  std::stable_sort(watched.begin(), watched.end(), [&](std::size_t a, std::size_t b) {
    return features.outside[a] < features.outside[b];
  });
  watched.resize(std::min(watched.size(), tuning::max_watched_categories));
  Autocorrelation mean;
  for (const std::size_t k : watched) {
    const Autocorrelation seen =
        autocorrelation_of(rows, [&](std::size_t row) { return double{features.at(row, k)}; });
    mean.lag_one += seen.lag_one / static_cast<double>(watched.size());
    mean.local += seen.local / static_cast<double>(watched.size());
  }
  return mean;
}

}  // namespace

AdaptiveEngine::AdaptiveEngine(const Adaptive& /*method*/, const std::vector<Variable>& z,
                               const Table::Sample& sample)
    : z_(z), design_(z, sample.kinship()) {}

std::size_t AdaptiveEngine::z_size() const {
  std::size_t size = 0;
  for (const auto& axis : design_.axes())
    size += axis->nested ? 0 : axis->categorical ? axis->groups.count() - 1 : 1;
  return size;
}

AdaptiveEngine::Prepared AdaptiveEngine::prepare(const Variable& variable,
                                                 ColumnSigns signs) const {
  if (signs.constant || signs.determined) return {signs, {}, {}};
  std::optional<Design> own;
  if (!design_.ordered()) own.emplace(z_, design_.kinship(), &variable.column);
  const Kinship& kinship = design_.kinship();
  Features adjusted = adjust(variable.column, own ? *own : design_);
  adjusted.persistence = persistence_of(adjusted, kinship);
  if (const auto waves = cycle_in(adjusted, kinship)) {
    std::vector<Variable> wider = z_;
    for (const Buffer<double>& wave : *waves) wider.push_back({{wave.data(), wave.size()}});
    adjusted = adjust(variable.column, Design(wider, kinship, &variable.column));
  }
  Prepared prepared = prepare(std::move(adjusted));
  const Features& features = prepared.features;
  prepared.signs = signs;
  prepared.signs.determined = features.count == 0;
  prepared.signs.given_labels =
      !variable.column.categorical &&
      std::any_of(design_.axes().begin(), design_.axes().end(), [&](const auto& axis) {
        return axis->codes.count() > 0 &&
               acts_like_labels(axis->codes, variable.column, design_.counts());
      });

  if (kinship.any() || design_.counts().given()) return prepared;
  prepared.signs.autocorrelation = autocorrelation_of_levels(features, design_.rows());
  return prepared;
}

AdaptiveEngine::Prepared AdaptiveEngine::prepare(Features features) const {
  Prepared prepared{{}, std::move(features), {}};
  if (!design_.kinship().any() || prepared.features.count == 0) return prepared;
  if (prepared.features.persistence.empty())
    prepared.features.persistence = persistence_of(prepared.features, design_.kinship());
  prepared.innovations = innovations_of(prepared.features, design_.kinship());
  return prepared;
}

Result AdaptiveEngine::test(const Prepared& x, const Prepared& y, bool effects) const {
  Result result;
  if (x.features.count == 0 || y.features.count == 0) return result;
  const Finding plain(x.features, y.features, design_);
  result.log_bf10 = plain.log_bf10();
  result.cautions = plain.cautions();
  if (effects) result.effect = plain.effect();
  result.absorbed =
      std::min(x.features.unexplained, y.features.unexplained) < tuning::min_unexplained;
  result.n_effective = design_.counts().total() / plain.design_effect();
  if (!design_.kinship().any()) return result;

  if (const auto filtered = filtered_finding(x, y, design_)) {
    result.log_bf10 = either(plain.log_bf10(), filtered->log_bf10());
    if (filtered->log_bf10() > std::max(plain.log_bf10(), 0.0))
      result.cautions = filtered->cautions();
  }
  if (has_few_clusters(design_.kinship())) result.cautions |= few_clusters;
  if (wanders(design_.kinship(), plain.design_effect())) {
    result.cautions = (result.cautions & ~unsigned{little_information}) | wandering_series;
  }
  return result;
}

std::vector<Part> AdaptiveEngine::parts(const Prepared& x, const Prepared& y, std::size_t axis,
                                        int level) const {
  const Axis& along = **std::find_if(design_.axes().begin(), design_.axes().end(),
                                     [&](const auto& given) { return given->given_as == axis; });
  if (x.features.count == 0 || y.features.count == 0) return divide_along(along, level);
  std::vector<Part> parts = Finding(x.features, y.features, design_).parts(along, level);
  const auto finding = filtered_finding(x, y, design_);
  if (!finding) return parts;
  const std::vector<Part> filtered = finding->parts(along, level);
  for (std::size_t i = 0; i < parts.size(); ++i)
    parts[i].log_bf10 = either(parts[i].log_bf10, filtered[i].log_bf10);
  return parts;
}

}  // namespace bnpci::detail
