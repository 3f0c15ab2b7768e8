#include <cmath>
#include <vector>

#include "adaptive/effect/estimate.hpp"
#include "bnpci/bnpci.hpp"
#include "call.hpp"
#include "check.hpp"
#include "math/singular.hpp"

namespace bnpci::detail {
namespace {

TEST(top_singular_value) {
  const Call call(1);
  expect_near(top_singular({3, 0, 4, 5}, 2, 2).value, std::sqrt(45.0), 1e-9, "the value");
  expect(top_singular({0, 0}, 1, 2).value == 0, "a matrix of zeros has none");
}

TEST(a_shape_loses_what_chance_gives) {
  // With one function of Y this is an adjusted R squared: (0.3 - 0.1) / (1 - 0.1).
  const Estimate strength = Shape{std::sqrt(0.3), 0.01, 10}.strength();
  expect_near(strength.value * strength.value, 2.0 / 9, 1e-12, "the square");
  expect_near(probability_below(strength, strength.high), 0.975, 1e-3, "the top of the interval");
  expect(Shape{std::sqrt(0.09), 0.01, 10}.strength().value == 0, "chance alone is no effect");
}

TEST(effects_through_the_api) {
  const std::vector<double> z = normal_values(2000, 1);
  std::vector<double> x = normal_values(2000, 2);
  std::vector<double> y = normal_values(2000, 3);
  for (std::size_t i = 0; i < z.size(); ++i) {
    y[i] = 0.8 * y[i] - 0.6 * x[i] + z[i];
    x[i] += 2 * z[i];
  }
  const Effect effect = ci_test(x, y, {z}).effect.value_or(Effect{});
  expect_near(effect.strength.value, 0.6, 0.04, "the strength");
  expect_near(effect.correlation.value_or(Estimate{}).value, -0.6, 0.04, "the correlation");
  const Adjusted left = adjusted(x, y, {z});
  expect_near(dot(left.x.data(), z.data(), z.size()) / 2000, 0, 1e-3, "what is left of Z");
}

TEST(the_estimated_prior) {
  expect_near(estimate_prior({}), 0.5, 1e-9, "with no tests");
  expect_near(estimate_prior({99, -99, -99, -99}), 1.5 / 5, 1e-9, "with one sure test in four");
}

}  // namespace
}  // namespace bnpci::detail
