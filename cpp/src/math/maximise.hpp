// The top of a smooth, concave function, by limited-memory BFGS (Nocedal, 1980).
#pragma once

#include <vector>

namespace bnpci::detail {

class Objective {
 public:
  Objective() = default;
  Objective(const Objective&) = delete;
  Objective(Objective&&) = delete;
  Objective& operator=(const Objective&) = delete;
  Objective& operator=(Objective&&) = delete;
  virtual ~Objective() = default;

  /// The value at a point, which may be minus infinity, and there the gradient.
  virtual double evaluate(const std::vector<double>& point, std::vector<double>& gradient) = 0;
  /// Multiplies by a guess at the inverse of the curvature.
  virtual void precondition(std::vector<double>& direction) const = 0;
};

/// The highest value found. It stops when about `tolerance` is left to gain, or after `steps`.
double maximise(Objective& objective, std::vector<double> point, double tolerance, int steps);

}  // namespace bnpci::detail
