#include <cmath>
#include <vector>

#include "adaptive/effect/estimate.hpp"
#include "bnpci/bnpci.hpp"
#include "call.hpp"
#include "math/singular.hpp"
#include "support.hpp"

namespace bnpci::detail {
namespace {

TEST_CASE("top singular value") {
  const Call call(1);
  REQUIRE_MESSAGE((top_singular({3, 0, 4, 5}, 2, 2).value) == within(std::sqrt(45.0), 1e-9),
                  "the value");
  REQUIRE_MESSAGE((top_singular({0, 0}, 1, 2).value == 0), "a matrix of zeros has none");
}

TEST_CASE("a canonical correlation loses what chance gives") {
  // With one function of Y this is an adjusted R squared: (0.3 - 0.1) / (1 - 0.1).
  const Estimate strength = CanonicalCorrelation{std::sqrt(0.3), 0.01, 10}.strength();
  REQUIRE_MESSAGE(strength.value * strength.value == within(2.0 / 9, 1e-12), "the square");
  REQUIRE_MESSAGE(probability_below(strength, strength.high) == within(0.975, 1e-3),
                  "the top of the interval");
  REQUIRE_MESSAGE((CanonicalCorrelation{std::sqrt(0.09), 0.01, 10}.strength().value == 0),
                  "chance alone is no effect");
}

TEST_CASE("effects through the api") {
  const std::vector<double> z = normal_values(2000, 1);
  std::vector<double> x = normal_values(2000, 2);
  std::vector<double> y = normal_values(2000, 3);
  for (std::size_t i = 0; i < z.size(); ++i) {
    y[i] = 0.8 * y[i] - 0.6 * x[i] + z[i];
    x[i] += 2 * z[i];
  }
  const Effect effect = ci_test(x, y, {z}).effect.value_or(Effect{});
  REQUIRE_MESSAGE(effect.strength.value == within(0.6, 0.04), "the strength");
  REQUIRE_MESSAGE((effect.correlation.value_or(Estimate{}).value) == within(-0.6, 0.04),
                  "the correlation");
  const Contrast contrast = effect.contrast.value_or(Contrast{});
  REQUIRE_MESSAGE(contrast.estimate.value == within(-0.6, 0.06), "the slope");
  REQUIRE_MESSAGE(contrast.unadjusted == within(0.28, 0.06), "the slope without Z");
  const Adjusted left = adjusted(x, y, {z});
  REQUIRE_MESSAGE(dot(left.x.data(), z.data(), z.size()) / 2000 == within(0, 1e-3),
                  "what is left of Z");
}

TEST_CASE("the estimated prior") {
  REQUIRE_MESSAGE((estimate_prior({})) == within(0.5, 1e-9), "with no tests");
  REQUIRE_MESSAGE((estimate_prior({99, -99, -99, -99})) == within(1.5 / 5, 1e-9),
                  "with one sure test in four");
}

}  // namespace
}  // namespace bnpci::detail
