// The evidence for two columns' features, after a second look.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "adaptive/evidence/pair.hpp"
#include "adaptive/evidence/second_look.hpp"

namespace bnpci::detail {

/// The rows by category, or by `level` splits of a numeric axis.
std::vector<Part> divide_along(const Axis& axis, int level);

class Finding {
 public:
  /// Both columns must have features.
  Finding(const Features& x, const Features& y, const Design& design);
  Finding(const Finding&) = delete;
  Finding(Finding&&) = delete;
  Finding& operator=(const Finding&) = delete;
  Finding& operator=(Finding&&) = delete;
  ~Finding() = default;

  [[nodiscard]] double log_bf10() const { return overall_.log_bf10; }
  [[nodiscard]] double design_effect() const { return pair_->dispersion().design_effect(); }
  /// Whether the second look found something that the fits missed.
  [[nodiscard]] bool readjusted() const { return readjusted_.has_value(); }
  /// The `Caution` bits that only the evidence can show.
  [[nodiscard]] unsigned cautions() const;
  [[nodiscard]] Effect effect() const;
  /// Those of `divide_along`, each with its evidence.
  [[nodiscard]] std::vector<Part> parts(const Axis& axis, int level) const;

 private:
  const Design& design_;
  double roughness_;
  std::optional<Readjusted> readjusted_;
  std::unique_ptr<Pair> pair_;
  Overall overall_;
};

}  // namespace bnpci::detail
