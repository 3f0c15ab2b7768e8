#include "adaptive/adaptive.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "adaptive/evidence/pair.hpp"
#include "adaptive/evidence/second_look.hpp"
#include "adaptive/tuning.hpp"

namespace bnpci::detail {
namespace {

/// The evidence for two columns, with the features that it finally rests on.
struct Finding {
  Finding(const Features& x, const Features& y, const Design& design)
      : pair(std::in_place, x, y, design, dispersion(x, y, design)), overall(pair->weigh()) {
    if (overall.log_bf10 <= 0) return;
    readjusted = second_look(x, y, overall.strongest, design);
    if (!readjusted) return;
    overall = pair.emplace(readjusted->x, readjusted->y, design, readjusted->dispersion).weigh();
  }

  std::optional<Readjusted> readjusted;
  std::optional<Pair> pair;
  Overall overall;
};

unsigned cautions(const Finding& finding, double roughness, std::size_t n) {
  const Overall& overall = finding.overall;
  const bool seen = finding.readjusted && finding.readjusted->beyond_doubt;
  const bool within_reach =
      std::abs(overall.strongest.correlation) < tuning::warning_roughness * roughness;
  const bool rough = seen || (within_reach && overall.log_bf10 > std::log(tuning::moderate_factor));
  // A small table carries little too, but its user knows that.
  const double enough = std::min(tuning::min_informative_rows,
                                 tuning::min_informative_share * static_cast<double>(n));
  const bool little =
      overall.informative_rows < enough && overall.log_bf10 < std::log(tuning::confident_factor);
  return (rough ? unsigned{misfit} : 0U) | (little ? unsigned{little_information} : 0U);
}

}  // namespace

AdaptiveEngine::AdaptiveEngine(const Adaptive& /*method*/, const std::vector<Variable>& z,
                               std::size_t n)
    : z_(z), design_(z, n) {}

std::size_t AdaptiveEngine::z_size() const {
  std::size_t size = 0;
  for (const auto& axis : design_.axes())
    size += axis->nested ? 0 : axis->categorical ? axis->groups.count() - 1 : 1;
  return size;
}

AdaptiveEngine::Prepared AdaptiveEngine::prepare(const Variable& variable,
                                                 ColumnSigns signs) const {
  Prepared prepared{signs, {}};
  if (signs.constant || signs.determined) return prepared;
  std::optional<Design> own;
  if (!design_.ordered()) own.emplace(z_, design_.rows(), &variable.column);
  const Features& features = prepared.features = adjust(variable.column, own ? *own : design_);
  prepared.signs.determined = features.count == 0;
  const std::size_t watched =
      features.categorical() ? features.count : std::min<std::size_t>(features.count, 1);
  for (std::size_t k = 0; k < watched; ++k) {
    const Autocorrelation seen = autocorrelation_of(
        design_.rows(), [&](std::size_t row) { return double{features.at(row, k)}; });
    prepared.signs.autocorrelation.lag_one += seen.lag_one / static_cast<double>(watched);
    prepared.signs.autocorrelation.local += seen.local / static_cast<double>(watched);
  }
  return prepared;
}

Result AdaptiveEngine::test(const Prepared& x, const Prepared& y) const {
  Result result;
  if (x.features.count == 0 || y.features.count == 0) return result;
  const Finding finding(x.features, y.features, design_);
  result.log_bf10 = finding.overall.log_bf10;
  result.cautions = cautions(finding, roughness(x.features, y.features, design_), design_.rows());
  return result;
}

std::vector<Part> AdaptiveEngine::parts(const Prepared& x, const Prepared& y, std::size_t axis,
                                        int level) const {
  const Axis& along = **std::find_if(design_.axes().begin(), design_.axes().end(),
                                     [&](const auto& given) { return given->given_as == axis; });
  if (x.features.count == 0 || y.features.count == 0) {
    return along.categorical ? divide_by_category(along) : divide_by_prefix(along.rank_code, level);
  }
  const Finding finding(x.features, y.features, design_);
  const Pair& pair = *finding.pair;
  if (along.categorical) return pair.by_category(along);
  std::vector<Part> parts = divide_by_prefix(along.rank_code, level);
  for (Part& part : parts) {
    part.log_bf10 = level == 0 ? finding.overall.log_bf10 : pair.log_bf10(part.rows, along, level);
  }
  return parts;
}

}  // namespace bnpci::detail
