// Each term on the effect that it is for, and then the regression that chooses among them.
#include "regression/regression.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "call.hpp"
#include "check.hpp"
#include "regression/network/blend.hpp"
#include "regression/network/ensemble.hpp"
#include "regression/scores.hpp"
#include "regression/terms/projection.hpp"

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
    expect(residual().merit(proposal) > 100, "the term repays its cost");
    std::vector<float> values(n);
    term.write(values.data(), n);
    Buffer<double> left = buffer();
    for (std::size_t i = 0; i < n; ++i) left[i] -= values[i];
    expect_near(Counts(n).centre(left.data()), squares - proposal.explained, 0.002 * squares,
                "what is left");
    expect_near(error(left), 0, most_error, "the error");
    return proposal.parameters;
  }

  Call call;
  Kinship kinship{n};
  std::vector<Values> z{normal_values(n, 1), normal_values(n, 2), normal_values(n, 3), kinds()};
  Design design{{{z[0], 0}, {z[1], 1}, {z[2], 2}, {Column(z[3]).as_categorical(), 3}}, kinship};
  Values truth = Values(n);
  Values response = normal_values(n, 4);
  double squares = 0;
};

double total_leverage(const Term& term) {
  std::vector<float> leverage(n);
  term.add_leverage(leverage.data(), n);
  return std::accumulate(leverage.begin(), leverage.end(), 0.0);
}

TEST(linear_term) {
  const Problem problem([](double a, double b, double, double) { return a - 2 * b; });
  Linear term(problem.design.linear());
  expect_near(problem.fit(term, 0.004), 3, 1e-9, "the parameters");
  expect_near(total_leverage(term), 3, 1e-3, "the leverage");
}

TEST(means_term) {
  const Problem problem([](double, double, double, double kind) { return std::cos(2 * kind); });
  GroupMeans term(problem.axis(3).groups);
  expect_near(problem.fit(term, 0.004), 4, 0, "the parameters");
  expect_near(total_leverage(term), 5, 1e-3, "the leverage");
}

TEST(product_term) {
  const Problem problem([](double a, double b, double c, double) { return a * b * c; });
  const std::vector<Monomial>& all = problem.design.products();
  const auto triple =
      std::find_if(all.begin(), all.end(), [](const Monomial& m) { return !m.is_pair(); });
  Curvatures curvatures(problem.design.coordinates());
  Product term(*triple, curvatures);
  problem.fit(term, 0.005);
}

TEST(curve_term) {
  const Problem slow([](double a, double, double, double) { return a * a; });
  Curve coarse(*slow.axis(0).curve, true);
  const Problem fast([](double a, double, double, double) { return std::sin(8 * a); });
  Curve fine(*fast.axis(0).curve, true);
  const double parameters = fast.fit(fine, 0.04);
  expect(parameters > slow.fit(coarse, 0.015), "a faster wave gets more knots");
  expect_near(total_leverage(fine), parameters, 0.1 * parameters, "the leverage");
}

TEST(curve_with_a_jump) {
  const Problem problem([](double a, double, double, double) { return a > 0.37 ? 3 - a : 0; });
  Curve term(*problem.axis(0).curve, true);
  expect(problem.fit(term, 0.01) < 10, "a few pieces, where a spline would need dozens of knots");
}

TEST(curve_by_category) {
  const Problem problem([](double a, double, double, double kind) { return (kind - 2) * a; });
  problem.fit(*problem.design.interaction(problem.place(0), problem.place(3)), 0.01);
}

TEST(surface_term) {
  const Problem problem([](double a, double b, double, double) { return 2 * std::sin(a * b); });
  problem.fit(*problem.design.interaction(problem.place(0), problem.place(1)), 0.12);
}

TEST(a_surface_that_only_the_finest_grid_shows) {
  const Problem problem(
      [](double a, double b, double, double) { return 2 * std::sin(6 * a) * std::sin(6 * b); });
  const Proposal proposal =
      problem.design.interaction(problem.place(0), problem.place(1))->propose(problem.residual());
  expect(proposal.parameters > 200 && problem.residual().merit(proposal) > 100,
         "it repays a fine grid");
}

TEST(projection_term) {
  const Problem problem(
      [](double a, double b, double c, double) { return 2 * std::cos(a - b + c / 2); });
  const Values no_slopes(3);
  Curvatures curvatures(problem.design.coordinates());
  Projection term(problem.design.coordinates(), no_slopes, curvatures,
                  Projection::Start::curvature);
  problem.fit(term, 0.02);
}

TEST(kernel_term) {
  const Problem problem(
      [](double a, double b, double c, double) { return 2 * std::cos(std::hypot(a, b, c)); });
  problem.fit(*problem.design.kernel({problem.place(0), problem.place(1), problem.place(2)}), 0.04);
}

double two_directions(double a, double b, double c, double kind) {
  return 2 * std::tanh(2 * (a + b - c)) + std::abs(a - b + (kind == 1 ? 1 : 0));
}

TEST(networks) {
  const Problem problem(two_directions);
  const auto always = [](const EnsembleFit&, std::size_t) { return true; };
  const EnsembleFit fit =
      fit_ensemble(problem.buffer(), problem.design, always).value_or(EnsembleFit{});
  expect_near(problem.error(fit.residual), 0, 0.04, "the error");
  expect_near(fit.parameters, 70, 50, "the parameters");

  std::vector<Values> z = problem.z;
  for (Values& column : z) std::reverse(column.begin(), column.end());
  const Design reversed({{z[2], 0}, {Column(z[3]).as_categorical(), 1}, {z[0], 2}, {z[1], 3}},
                        problem.kinship);
  const EnsembleFit again =
      fit_ensemble({problem.response.rbegin(), problem.response.rend()}, reversed, always)
          .value_or(EnsembleFit{});
  for (std::size_t i = 0; i < n; ++i) {
    expect_near(again.residual[n - 1 - i], fit.residual[i], 1e-12, "the fit in another order");
  }
}

TEST(networks_stop_where_terms_suffice) {
  const auto blends = [](const Effect& effect) {
    const Problem problem(effect);
    Fit start;
    start.residual = problem.buffer();
    Fit terms = regress(problem.buffer(), problem.design, Plan(Search::never));
    return blend_with_networks(terms, start, problem.design);
  };
  expect(blends(two_directions), "they add to curves and products");
  expect(!blends([](double a, double, double, double) { return 3 * std::sin(8 * a); }),
         "they add nothing to a fine curve");
}

TEST(regression_chooses) {
  const Problem plain([](double a, double, double, double kind) { return a + kind; });
  const Fit fit = regress(plain.buffer(), plain.design, {});
  expect_near(fit.parameters, 7, 2, "the parameters of a linear effect");
  expect(std::min(fit.relevance[0], fit.relevance[3]) >
             100 * std::max(fit.relevance[1], fit.relevance[2]),
         "relevance");

  const Problem mixed([](double a, double b, double c, double) { return std::sin(5 * a) + b * c; });
  expect_near(mixed.error(regress(mixed.buffer(), mixed.design, {}).residual), 0, 0.03,
              "a sum of terms");
  const Problem bent(two_directions);
  expect_near(bent.error(regress(bent.buffer(), bent.design, {}).residual), 0, 0.05,
              "two directions");
  expect(regress({plain.z[1].begin(), plain.z[1].end()}, plain.design, {}).squares == 0,
         "an exact fit");
}

TEST(rare_events_are_not_chased) {
  const Problem problem([](double, double, double, double) { return 0; });
  Buffer<double> events = zeros<double>(n);
  for (std::size_t i = 0; i < 5; ++i) events[i * 7] = 1;
  expect_near(regress(std::move(events), problem.design, {}).parameters, 7, 2, "the parameters");
}

TEST(normal_scores) {
  const Call call;
  const Values normal = normal_values(n, 1);
  expect(make_scores(normal, sorted_rows(normal), n, 0.04).normal.centre.empty(),
         "none are needed");
  Values skewed = normal;
  for (double& value : skewed) value = std::exp(value);
  const Scores scores = make_scores(skewed, sorted_rows(skewed), n, 0.04);
  expect_near(dot(scores.normal.centre.data(), normal.data(), n) /
                  std::sqrt(n * dot(normal.data(), normal.data(), n)),
              1, 0.002, "their correlation with the logarithm");
}

}  // namespace
}  // namespace bnpci::detail
