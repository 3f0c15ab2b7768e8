// Each term on the effect that it is for, and then the regression that chooses among them.
#include "regression/regression.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "call.hpp"
#include "regression/interaction.hpp"
#include "regression/level.hpp"
#include "regression/network/network.hpp"
#include "regression/scores.hpp"
#include "regression/terms/index.hpp"
#include "regression/waves.hpp"
#include "runtime/instructions.hpp"
#include "support.hpp"

namespace bnpci::detail {
namespace {

constexpr std::size_t n = 4000;
using Values = std::vector<double>;
using Effect = std::function<double(double a, double b, double c, double kind)>;

Level level_of(Buffer<double> values, const Design& design, bool binary = false) {
  const Intervals response{std::move(values), {}};
  return fit_level(start_level(response.centre, design), response, binary, design);
}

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
  [[nodiscard]] Level level() const { return level_of(buffer(), design); }
  /// The network, after an additive fit that found nothing.
  [[nodiscard]] NetworkFit network() const {
    Fit start;
    start.residual = buffer();
    start.squares = squares;
    return fit_network({buffer(), {}}, false, start, 1, design);
  }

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

TEST_CASE("a curve along a direction") {
  const Problem problem(
      [](double a, double b, double c, double) { return 2 * std::cos(a - b + c / 2); });
  IndexCurve term(problem.design.coordinates());
  problem.fit(term, 0.02);
}

TEST_CASE("a curve in a sum of parabolas") {
  const Problem problem(
      [](double a, double b, double c, double) { return 2 * std::cos(std::hypot(a, b, c)); });
  IndexCurve term(problem.design.axes(), problem.buffer(), n);
  problem.fit(term, 0.02);
}

double two_directions(double a, double b, double c, double kind) {
  return 2 * std::tanh(2 * (a + b - c)) + std::abs(a - b + (kind == 1 ? 1 : 0));
}

TEST_CASE("network") {
  const Problem problem(two_directions);
  const NetworkFit fit = problem.network();
  REQUIRE_MESSAGE(problem.error(fit.residual) == within(0, 0.04), "the error");
  REQUIRE_MESSAGE(extremes(fit.log_spread.data(), n).second == within(0, 0.3), "the spread");

  const Instructions chosen = instructions();
  for (const Instructions each : {Instructions::baseline, Instructions::avx2}) {
    if (each >= chosen) continue;
    chosen_instructions = each;
    const NetworkFit again = problem.network();
    chosen_instructions = chosen;
    REQUIRE_MESSAGE((again.residual == fit.residual && again.log_spread == fit.log_spread),
                    "the fit with narrower instructions");
  }
}

TEST_CASE("the level in another order of rows and columns") {
  const Problem problem(two_directions);
  const Level level = problem.level();
  std::vector<Values> z = problem.z;
  for (Values& column : z) std::reverse(column.begin(), column.end());
  const Design reversed({{z[2], 0}, {Column(z[3]).as_categorical(), 1}, {z[0], 2}, {z[1], 3}},
                        problem.row_dependence);
  const Level again = level_of({problem.response.rbegin(), problem.response.rend()}, reversed);
  REQUIRE_MESSAGE(!level.log_spread.empty(), "the network ran");
  REQUIRE_MESSAGE(problem.error(level.fit.residual) == within(0, 0.05), "the error");
  for (std::size_t i = 0; i < n; ++i)
    REQUIRE(again.fit.residual[n - 1 - i] == within(level.fit.residual[i], 1e-12));
}

TEST_CASE("a row's weight can be split between copies of it") {
  constexpr std::size_t rows = 600;
  const Call call;
  std::vector<Values> columns{normal_values(rows, 1), normal_values(rows, 2),
                              normal_values(rows, 3)};
  Values weights(rows);
  for (std::size_t i = 0; i < rows; ++i) {
    columns[2][i] += columns[0][i] * columns[1][i];
    columns[0][i] = std::exp(columns[0][i]);
    weights[i] = 0.125 * static_cast<double>(1 + i % 19);
  }
  const auto fit = [&] {
    const RowDependence weighted(Counts(weights.data(), weights.size()));
    const Design design({{columns[0], 0}, {columns[1], 1}}, weighted);
    return level_of({columns[2].begin(), columns[2].end()}, design);
  };
  const Level whole = fit();
  for (std::size_t i = 0; i < rows; i += 3) {
    for (Values& column : columns) column.push_back(column[i]);
    weights.push_back(weights[i] / 4);
    weights[i] *= 0.75;
  }
  const Level split = fit();
  REQUIRE_MESSAGE(!whole.log_spread.empty(), "the network ran");
  for (std::size_t i = 0; i < rows; ++i)
    REQUIRE(split.fit.residual[i] == within(whole.fit.residual[i], 1e-6));
}

TEST_CASE("rows of little weight do not steer the fit") {
  Problem problem([](double a, double b, double, double) { return a * b; });
  Values weights(n, 1.3);
  for (std::size_t i = 0; i < n; i += 2) {
    weights[i] = 0.001;
    problem.response[i] -= 2 * problem.truth[i];
  }
  const RowDependence weighted(Counts(weights.data(), n));
  const Design design({{problem.z[0], 0}, {problem.z[1], 1}}, weighted);
  const Fit fit = level_of(problem.buffer(), design).fit;
  REQUIRE_MESSAGE(fit.squares / design.counts().total() == within(1, 0.1),
                  "only the noise is left, where equal weights would leave twice that");
}

TEST_CASE("additive effects need no network") {
  const Problem plain([](double a, double, double, double kind) { return a + kind; });
  const Level level = plain.level();
  REQUIRE_MESSAGE(!level.interacts, "no interaction shows");
  const Fit& fit = level.fit;
  REQUIRE_MESSAGE(fit.parameters == within(7, 2), "the parameters of a linear effect");
  REQUIRE_MESSAGE(std::min(fit.relevance[0], fit.relevance[3]) >
                      100 * std::max(fit.relevance[1], fit.relevance[2]),
                  "relevance");
  REQUIRE_MESSAGE((level_of({plain.z[1].begin(), plain.z[1].end()}, plain.design).fit.squares == 0),
                  "an exact fit");
}

TEST_CASE("the score for interactions") {
  const auto score = [](const Effect& effect) {
    const Problem problem(effect);
    return interaction_score(problem.response.data(), problem.response.data(), problem.design, 1);
  };
  CHECK(score([](double, double, double, double) { return 0; }) < 3);
  CHECK(score([](double a, double b, double, double) { return a * b / 5; }) > 6);
  CHECK(score([](double a, double, double, double kind) { return kind == 2 ? a / 2 : -a / 8; }) >
        6);
}

TEST_CASE("waves take what follows Z, and leave noise") {
  const Problem problem([](double a, double, double, double) { return std::tanh(a); });
  const Values noise = normal_values(n, 9);
  std::vector<std::vector<float>> features{{problem.response.begin(), problem.response.end()},
                                           {noise.begin(), noise.end()}};
  const Coordinate none;
  const double parameters =
      remove_waves([&](std::size_t k, std::size_t row) { return &features[k][row]; }, 2,
                   {none, none}, problem.design, 1);
  CHECK(parameters == within(3, 1));
  CHECK(problem.error({features[0].begin(), features[0].end()}) == within(0, 0.005));
  const double shift = features[1][0] - noise[0];
  for (std::size_t i = 0; i < n; ++i) REQUIRE(features[1][i] - noise[i] == within(shift, 1e-5));
}

TEST_CASE("rare events are not chased") {
  const Problem problem([](double, double, double, double) { return 0; });
  Buffer<double> events = zeros<double>(n);
  for (std::size_t i = 0; i < 5; ++i) events[i * 7] = 1;
  REQUIRE_MESSAGE(start_level(events, problem.design).fit().parameters == within(7, 2),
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
