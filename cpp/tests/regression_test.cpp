// Each term on the effect that it is for, and then the regression that chooses among them.
#include "regression/regression.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "call.hpp"
#include "regression/network/ensemble.hpp"
#include "regression/network/stacking.hpp"
#include "regression/scores.hpp"
#include "regression/terms/projection.hpp"
#include "support.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t n = 4000;
using Values = std::vector<double>;
using Effect = std::function<double(double a, double b, double c, double kind)>;

/// A response with noise of variance 1, and a Z of three normal columns and five categories.
struct Problem {
  explicit Problem(const Effect& effect) {
    for (std::size_t i = 0; i < n; ++i) truth[i] = effect(z[0][i], z[1][i], z[2][i], z[3][i]);
    Counts(n).centre(truth.data());
    for (std::size_t i = 0; i < n; ++i) response[i] += truth[i];
    squares = Counts(n).centre(response.data());
  }

  static Values kinds() {
    Values labels(n);
    for (std::size_t i = 0; i < n; ++i) labels[i] = static_cast<double>(i % 5);
    return labels;
  }

  [[nodiscard]] std::size_t place(std::size_t column) const {
    const Axes& axes = design.axes();
    const auto is_it = [=](const auto& axis) { return axis->given_as == column; };
    return static_cast<std::size_t>(std::find_if(axes.begin(), axes.end(), is_it) - axes.begin());
  }
  [[nodiscard]] const Axis& axis(std::size_t column) const { return *design.axes()[place(column)]; }
  [[nodiscard]] Residual residual() const { return {response.data(), n, squares, n - 1}; }
  [[nodiscard]] Buffer<double> buffer() const { return {response.begin(), response.end()}; }

  /// The mean squared error of the fit that left this.
  [[nodiscard]] double error(const Buffer<double>& left) const {
    return sum_of(n, [&](std::size_t i) { return std::pow(response[i] - left[i] - truth[i], 2); }) /
           n;
  }

  /// Checks a term's fit and its account of it, and returns its parameters.
  double fit(Term& term, double most_error) const {
    const Proposal proposal = term.propose(residual());
    REQUIRE_MESSAGE(residual().net_gain(proposal) > 100, "the term repays its cost");
    std::vector<float> values(n);
    term.write(values.data(), n);
    Buffer<double> left = buffer();
    for (std::size_t i = 0; i < n; ++i) left[i] -= values[i];
    REQUIRE_MESSAGE(
        Counts(n).centre(left.data()) == within(squares - proposal.explained, 0.002 * squares),
        "what is left");
    REQUIRE_MESSAGE(error(left) == within(0, most_error), "the error");
    return proposal.parameters;
  }

  Call call;
  RowDependence row_dependence{n};
  std::vector<Values> z{normal_values(n, 1), normal_values(n, 2), normal_values(n, 3), kinds()};
  Design design{{{z[0], 0}, {z[1], 1}, {z[2], 2}, {Column(z[3]).as_categorical(), 3}},
                row_dependence};
  Values truth = Values(n);
  Values response = normal_values(n, 4);
  double squares = 0;
};

double total_leverage(const Term& term) {
  std::vector<float> leverage(n);
  term.add_leverage(leverage.data(), n);
  return std::accumulate(leverage.begin(), leverage.end(), 0.0);
}

TEST_CASE("linear term") {
  const Problem problem([](double a, double b, double, double) { return a - 2 * b; });
  Linear term(problem.design.linear());
  REQUIRE_MESSAGE(problem.fit(term, 0.004) == within(3, 1e-9), "the parameters");
  REQUIRE_MESSAGE(total_leverage(term) == within(3, 1e-3), "the leverage");
}

TEST_CASE("means term") {
  const Problem problem([](double, double, double, double kind) { return std::cos(2 * kind); });
  GroupMeans term(problem.axis(3).groups);
  REQUIRE_MESSAGE(problem.fit(term, 0.004) == within(4, 0), "the parameters");
  REQUIRE_MESSAGE(total_leverage(term) == within(5, 1e-3), "the leverage");
}

TEST_CASE("product term") {
  const Problem problem([](double a, double b, double c, double) { return a * b * c; });
  const std::vector<Monomial>& all = problem.design.products();
  const auto triple =
      std::find_if(all.begin(), all.end(), [](const Monomial& m) { return !m.is_pair(); });
  Curvatures curvatures(problem.design.coordinates());
  Product term(*triple, curvatures);
  problem.fit(term, 0.005);
}

TEST_CASE("curve term") {
  const Problem slow([](double a, double, double, double) { return a * a; });
  Curve coarse(*slow.axis(0).curve, true);
  const Problem fast([](double a, double, double, double) { return std::sin(8 * a); });
  Curve fine(*fast.axis(0).curve, true);
  const double parameters = fast.fit(fine, 0.04);
  REQUIRE_MESSAGE(parameters > slow.fit(coarse, 0.015), "a faster wave gets more knots");
  REQUIRE_MESSAGE(total_leverage(fine) == within(parameters, 0.1 * parameters), "the leverage");
}

TEST_CASE("curve with a jump") {
  const Problem problem([](double a, double, double, double) { return a > 0.37 ? 3 - a : 0; });
  Curve term(*problem.axis(0).curve, true);
  REQUIRE_MESSAGE(problem.fit(term, 0.01) < 10,
                  "a few pieces, where a spline would need dozens of knots");
}

TEST_CASE("curve by category") {
  const Problem problem([](double a, double, double, double kind) { return (kind - 2) * a; });
  problem.fit(*problem.design.interaction(problem.place(0), problem.place(3)), 0.01);
}

TEST_CASE("surface term") {
  const Problem problem([](double a, double b, double, double) { return 2 * std::sin(a * b); });
  problem.fit(*problem.design.interaction(problem.place(0), problem.place(1)), 0.12);
}

TEST_CASE("a surface that only the finest grid shows") {
  const Problem problem(
      [](double a, double b, double, double) { return 2 * std::sin(6 * a) * std::sin(6 * b); });
  const Proposal proposal =
      problem.design.interaction(problem.place(0), problem.place(1))->propose(problem.residual());
  REQUIRE_MESSAGE((proposal.parameters > 200 && problem.residual().net_gain(proposal) > 100),
                  "it repays a fine grid");
}

TEST_CASE("projection term") {
  const Problem problem(
      [](double a, double b, double c, double) { return 2 * std::cos(a - b + c / 2); });
  const Values no_slopes(3);
  Curvatures curvatures(problem.design.coordinates());
  Projection term(problem.design.coordinates(), no_slopes, curvatures,
                  Projection::Start::curvature);
  problem.fit(term, 0.02);
}

TEST_CASE("kernel term") {
  const Problem problem(
      [](double a, double b, double c, double) { return 2 * std::cos(std::hypot(a, b, c)); });
  problem.fit(*problem.design.kernel({problem.place(0), problem.place(1), problem.place(2)}), 0.04);
}

double two_directions(double a, double b, double c, double kind) {
  return 2 * std::tanh(2 * (a + b - c)) + std::abs(a - b + (kind == 1 ? 1 : 0));
}

TEST_CASE("networks") {
  const Problem problem(two_directions);
  const auto always = [](const EnsembleFit&, std::size_t) { return true; };
  const EnsembleFit fit =
      fit_ensemble(problem.buffer(), problem.design, always).value_or(EnsembleFit{});
  REQUIRE_MESSAGE(problem.error(fit.residual) == within(0, 0.04), "the error");
  REQUIRE_MESSAGE(fit.parameters == within(70, 50), "the parameters");

  std::vector<Values> z = problem.z;
  for (Values& column : z) std::reverse(column.begin(), column.end());
  const Design reversed({{z[2], 0}, {Column(z[3]).as_categorical(), 1}, {z[0], 2}, {z[1], 3}},
                        problem.row_dependence);
  const EnsembleFit again =
      fit_ensemble({problem.response.rbegin(), problem.response.rend()}, reversed, always)
          .value_or(EnsembleFit{});
  for (std::size_t i = 0; i < n; ++i) {
    REQUIRE_MESSAGE(again.residual[n - 1 - i] == within(fit.residual[i], 1e-12),
                    "the fit in another order");
  }
}

TEST_CASE("networks stop where terms suffice") {
  const auto combined = [](const Effect& effect) {
    const Problem problem(effect);
    Fit start;
    start.residual = problem.buffer();
    Fit terms = regress(problem.buffer(), problem.design, Plan(Search::never));
    return stack_with_networks(terms, start, problem.design);
  };
  REQUIRE_MESSAGE(combined(two_directions), "they add to curves and products");
  REQUIRE_MESSAGE((!combined([](double a, double, double, double) { return 3 * std::sin(8 * a); })),
                  "they add nothing to a fine curve");
}

TEST_CASE("regression chooses") {
  const Problem plain([](double a, double, double, double kind) { return a + kind; });
  const Fit fit = regress(plain.buffer(), plain.design, {});
  REQUIRE_MESSAGE(fit.parameters == within(7, 2), "the parameters of a linear effect");
  REQUIRE_MESSAGE(std::min(fit.relevance[0], fit.relevance[3]) >
                      100 * std::max(fit.relevance[1], fit.relevance[2]),
                  "relevance");

  const Problem mixed([](double a, double b, double c, double) { return std::sin(5 * a) + b * c; });
  REQUIRE_MESSAGE(
      (mixed.error(regress(mixed.buffer(), mixed.design, {}).residual)) == within(0, 0.03),
      "a sum of terms");
  const Problem bent(two_directions);
  REQUIRE_MESSAGE((bent.error(regress(bent.buffer(), bent.design, {}).residual)) == within(0, 0.05),
                  "two directions");
  REQUIRE_MESSAGE((regress({plain.z[1].begin(), plain.z[1].end()}, plain.design, {}).squares == 0),
                  "an exact fit");
}

TEST_CASE("rare events are not chased") {
  const Problem problem([](double, double, double, double) { return 0; });
  Buffer<double> events = zeros<double>(n);
  for (std::size_t i = 0; i < 5; ++i) events[i * 7] = 1;
  REQUIRE_MESSAGE((regress(std::move(events), problem.design, {}).parameters) == within(7, 2),
                  "the parameters");
}

TEST_CASE("normal scores") {
  const Call call;
  const Values normal = normal_values(n, 1);
  REQUIRE_MESSAGE(make_scores(normal, sorted_rows(normal), n, 0.04).normal.centre.empty(),
                  "none are needed");
  Values skewed = normal;
  for (double& value : skewed) value = std::exp(value);
  const Scores scores = make_scores(skewed, sorted_rows(skewed), n, 0.04);
  REQUIRE_MESSAGE(dot(scores.normal.centre.data(), normal.data(), n) /
                          std::sqrt(n * dot(normal.data(), normal.data(), n)) ==
                      within(1, 0.002),
                  "their correlation with the logarithm");
}

}  // namespace
}  // namespace bnpci::detail
