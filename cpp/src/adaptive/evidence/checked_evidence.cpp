#include "adaptive/evidence/checked_evidence.hpp"

#include <algorithm>
#include <cmath>

#include "adaptive/tuning.hpp"
#include "bnpci/result.hpp"
#include "math/special.hpp"

namespace bnpci::detail {

std::vector<Part> divide_along(const Axis& axis, int level) {
  return axis.categorical ? divide_by_category(axis) : divide_by_prefix(axis.rank_code, level);
}

CheckedEvidence::CheckedEvidence(const Features& x, const Features& y, const Design& design)
    : x_(x),
      y_(y),
      design_(design),
      pair_(std::make_unique<Pair>(x, y, design)),
      overall_(pair_->weigh()) {
  // Strata were already compared with their halves, which is a check for misfit.
  if (overall_.log_bf10 <= 0 || x.sparse() || y.sparse()) return;
  readjusted_ = check_for_misfit(x, y, overall_.strongest, design, design_effect());
  if (!readjusted_) return;
  pair_ = std::make_unique<Pair>(readjusted_->x, readjusted_->y, design, readjusted_->spurious);
  const double before = overall_.log_bf10;
  overall_ = pair_->weigh();
  // The factor for independence is the mean of those with and without the missed effect.
  const double log_odds = readjusted_->log_odds;
  overall_.log_bf10 = log_add(0, log_odds) - log_add(log_odds - overall_.log_bf10, -before);
}

unsigned CheckedEvidence::cautions() const {
  const bool seen = readjusted_ && readjusted_->beyond_doubt;
  const bool misfit_could_explain = std::abs(overall_.strongest.correlation) <
                                    tuning::warning_roughness * roughness(x_, y_, design_);
  const bool rough =
      seen || (misfit_could_explain && log_bf10() > std::log(tuning::moderate_factor));
  // A small table carries little too, but its user knows that.
  const double enough = std::min(tuning::min_informative_rows,
                                 tuning::min_informative_share * design_.counts().total());
  const bool little =
      overall_.informative_rows < enough && log_bf10() < std::log(tuning::confident_factor);
  return (rough ? unsigned{misfit} : 0U) | (little ? unsigned{little_information} : 0U);
}

ContrastNoise CheckedEvidence::contrast_noise() const {
  // A contrast is made from the first fits, so it still holds what the misfit check removed.
  const double removed = readjusted_ ? readjusted_->spurious / tuning::unseen_share : 0;
  return {pair_->dispersion().of(0, 0) + design_.counts().total() * removed * removed,
          design_effect(),
          tuning::contrast_dilution * std::min(unfitted_share(x_, y_, design_), 1.0)};
}

Effect CheckedEvidence::effect(bool x_is_outcome) const {
  Effect effect = pair_->effect(overall_);
  add_contrast(x_, y_, design_.counts(), contrast_noise(), x_is_outcome, effect);
  if ((cautions() & little_information) == 0) return effect;
  // The many rows that cannot vary make the correlation small, whatever holds in the few that can.
  const double noise = 1 / std::max(overall_.informative_rows, 1.0);
  effect.strength.high = std::max(
      effect.strength.high, CanonicalCorrelation{effect.strength.value, noise}.strength().high);
  return effect;
}

std::vector<Part> CheckedEvidence::parts(const Axis& axis, int level) const {
  if (axis.categorical) return pair_->by_category(axis);
  std::vector<Part> parts = divide_along(axis, level);
  for (Part& part : parts)
    part.log_bf10 = level == 0 ? log_bf10() : pair_->log_bf10(part.rows, axis, level);
  return parts;
}

}  // namespace bnpci::detail
