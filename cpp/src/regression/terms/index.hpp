// A curve along one direction that the data choose.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "regression/axis.hpp"
#include "regression/terms/curve.hpp"
#include "regression/terms/linear.hpp"
#include "regression/terms/term.hpp"

namespace bnpci::detail {

/// A curve that owns its coordinate, which must not be empty.
struct FreeCurve {
  explicit FreeCurve(Coordinate along)
      : coordinate(std::move(along)), basis(coordinate), curve(basis, true) {}

  Coordinate coordinate;
  CurveBasis basis;
  Curve curve;
};

/// A curve in a weighted sum of columns, as in projection pursuit. Gauss-Newton steps refine the
/// weights from a start.
class IndexCurve final : public Term {
 public:
  /// In the columns themselves. It starts from the residual's direction of most curvature.
  explicit IndexCurve(const LinearBasis& basis) : basis_(basis) {}
  /// In the numeric axes and their squares, such as a distance from a centre. It starts from their
  /// fit to the `response`.
  IndexCurve(const Axes& axes, const Buffer<double>& response, const Counts& counts);

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;

 private:
  [[nodiscard]] std::vector<double> most_curved(const Residual& residual) const;
  [[nodiscard]] std::unique_ptr<FreeCurve> along(const std::vector<double>& weights,
                                                 const Counts& counts) const;
  [[nodiscard]] std::vector<double> refine(const Residual& residual) const;

  std::vector<Buffer<float>> squares_;
  LinearBasis parabolas_;
  const LinearBasis& basis_;
  std::vector<double> start_;  // empty for the direction of most curvature
  std::vector<double> weights_;
  std::unique_ptr<FreeCurve> proposal_;
  double left_ = 0;  // the sum of squares when the direction was last refined
  /// Where to start again once the term is in use.
  mutable std::vector<double> used_weights_;
};

}  // namespace bnpci::detail
