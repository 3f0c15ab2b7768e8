// The evidence for two columns' features, after the check for misfit.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "adaptive/effect/contrast.hpp"
#include "adaptive/evidence/misfit_check.hpp"
#include "adaptive/evidence/pair.hpp"

namespace bnpci::detail {

/// The rows by category, or by `level` splits of a numeric axis.
std::vector<Part> divide_along(const Axis& axis, int level);

class CheckedEvidence {
 public:
  /// Both columns must have features.
  CheckedEvidence(const Features& x, const Features& y, const Design& design);
  CheckedEvidence(const CheckedEvidence&) = delete;
  CheckedEvidence(CheckedEvidence&&) = delete;
  CheckedEvidence& operator=(const CheckedEvidence&) = delete;
  CheckedEvidence& operator=(CheckedEvidence&&) = delete;
  ~CheckedEvidence() = default;

  [[nodiscard]] double log_bf10() const { return overall_.log_bf10; }
  [[nodiscard]] double design_effect() const { return pair_->dispersion().design_effect(); }
  /// Whether the misfit check found something that the fits missed.
  [[nodiscard]] bool readjusted() const { return readjusted_.has_value(); }
  /// The `Caution` bits that only the evidence can show.
  [[nodiscard]] unsigned cautions() const;
  [[nodiscard]] Effect effect(bool x_is_outcome) const;
  /// Those of `divide_along`, each with its evidence.
  [[nodiscard]] std::vector<Part> parts(const Axis& axis, int level) const;

 private:
  [[nodiscard]] ContrastNoise contrast_noise() const;

  const Features& x_;
  const Features& y_;
  const Design& design_;
  std::optional<Readjusted> readjusted_;
  std::unique_ptr<Pair> pair_;
  PooledEvidence overall_;
};

}  // namespace bnpci::detail
