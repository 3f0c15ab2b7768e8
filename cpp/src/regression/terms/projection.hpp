// Curves along directions that the data choose.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "regression/terms/curve.hpp"
#include "regression/terms/polynomial.hpp"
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
class Projection final : public Term {
 public:
  enum class Start {
    slope,      ///< the `slopes` of the response's linear fit
    curvature,  ///< the residual's direction of most curvature, for effects with no slope
  };

  Projection(const LinearBasis& basis, const std::vector<double>& slopes, Curvatures& curvatures,
             Start start)
      : basis_(basis), slopes_(slopes), curvatures_(curvatures), start_(start) {}

  Proposal propose(const Residual& residual) override;
  void write(float* values, std::size_t n) const override;

 private:
  [[nodiscard]] std::vector<double> most_curved(const Residual& residual) const;
  [[nodiscard]] std::unique_ptr<FreeCurve> along(const std::vector<double>& weights,
                                                 const Counts& counts) const;
  [[nodiscard]] std::vector<double> refine(const Residual& residual) const;

  const LinearBasis& basis_;
  const std::vector<double>& slopes_;
  Curvatures& curvatures_;
  Start start_;
  std::vector<double> weights_;
  std::unique_ptr<FreeCurve> proposal_;
  double left_ = 0;  // the sum of squares when the direction was last refined
  /// Where to start again once the term is in use.
  mutable std::vector<double> used_weights_;
};

}  // namespace bnpci::detail
