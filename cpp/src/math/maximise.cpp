#include "math/maximise.hpp"

#include <cstddef>
#include <utility>

#include "runtime/loops.hpp"

namespace bnpci::detail {
namespace {

using Vector = std::vector<double>;

Vector plus(Vector a, double factor, const Vector& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
  return a;
}

struct Step {
  Vector moved;
  Vector fall;  ///< of the gradient
  double curvature;
};

Vector next_direction(Vector direction, const std::vector<Step>& past, const Objective& objective) {
  Vector shares(past.size());
  for (std::size_t k = past.size(); k-- > 0;) {
    shares[k] = dot(past[k].moved, direction) / past[k].curvature;
    direction = plus(std::move(direction), -shares[k], past[k].fall);
  }
  objective.precondition(direction);
  if (past.empty()) return direction;
  Vector guess = past.back().fall;
  objective.precondition(guess);
  const double scale = past.back().curvature / dot(guess, past.back().fall);
  for (double& each : direction) each *= scale;
  for (std::size_t k = 0; k < past.size(); ++k) {
    const double share = shares[k] - dot(past[k].fall, direction) / past[k].curvature;
    direction = plus(std::move(direction), share, past[k].moved);
  }
  return direction;
}

}  // namespace

double maximise(Objective& objective, Vector point, double tolerance, int steps) {
  Vector gradient(point.size());
  Vector next_gradient(point.size());
  double value = objective.evaluate(point, gradient);
  std::vector<Step> past;
  Vector direction = next_direction(gradient, past, objective);
  for (double length = 1; steps > 0 && length * dot(gradient, direction) > 2 * tolerance; --steps) {
    Vector next = plus(point, length, direction);
    const double reached = objective.evaluate(next, next_gradient);
    if (!(reached > value)) {
      length /= 3;
      continue;
    }
    Step step{plus(next, -1, point), plus(gradient, -1, next_gradient), 0};
    step.curvature = dot(step.moved, step.fall);
    if (step.curvature > 0) past.push_back(std::move(step));
    point = std::move(next);
    value = reached;
    gradient.swap(next_gradient);
    direction = next_direction(gradient, past, objective);
    length = 1;
  }
  return value;
}

}  // namespace bnpci::detail
