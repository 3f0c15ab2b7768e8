// Any function of one coordinate: a linear spline with as many knots as the data support, or
// straight pieces with jumps between them. One pass over the rows serves every choice.
#pragma once

#include <cstddef>
#include <vector>

#include "math/cholesky.hpp"
#include "regression/terms/coordinate.hpp"
#include "regression/terms/groups.hpp"
#include "regression/terms/pieces.hpp"
#include "regression/terms/term.hpp"

namespace bnpci::detail {

struct CurveBasis {
  /// With `groups`, each group has a curve of its own.
  explicit CurveBasis(const Coordinate& along, const Groups* groups = nullptr);

  struct Spline {
    std::vector<Line> ramps;  ///< by interval
    Cholesky gram;
    double parameters;
  };

  /// Calls visit(row, bin, value), with the `count` bins of each stratum in a block.
  template <class Visit>
  void for_each_row(std::size_t count, const Visit& visit) const {
    const std::size_t n = coordinate.size();
    const float* value = coordinate.values();
    const auto bin = coordinate.binned(count);
    const auto use = [=](std::size_t i, std::size_t at) { visit(i, at, value[i]); };
    if (strata == nullptr) return load_ahead(n, bin, use);
    const std::uint32_t* label = strata->label.data();
    load_ahead(n, [=](std::size_t i) { return label[i] * count + bin(i); }, use);
  }

  const Coordinate& coordinate;
  const Groups* strata;
  std::size_t bins = 0;
  std::vector<PositionSums> sums;  ///< by bin
  std::vector<Spline> splines;     ///< finest first
};

class Curve final : public Term {
 public:
  Curve(const CurveBasis& basis, bool jumps);

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;
  void add_leverage(float* leverage, std::size_t n) const override;

  /// The last proposal, as a line in each bin of each stratum, for as few bins as it needs.
  [[nodiscard]] std::vector<Line> lines() const;

 private:
  void offer_splines(BestProposal& best);
  void offer_pieces(const Residual& residual, BestProposal& best);

  const CurveBasis& basis_;
  bool jumps_;
  std::size_t bins_;
  std::size_t all_bins_;            // bins of all strata
  std::vector<ResidualSums> sums_;  // by bin, then room to merge them
  Buffer<double> knots_;            // half solved, for each spline in turn
  /// The proposal: a spline and its knots, or else the ends of pieces.
  const CurveBasis::Spline* spline_ = nullptr;
  const double* chosen_knots_ = nullptr;
  std::vector<std::size_t> ends_;
  mutable std::size_t written_intervals_ = 1;
};

}  // namespace bnpci::detail
