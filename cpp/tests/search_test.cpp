#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>

#include "bnpci/blanket.hpp"
#include "bnpci/discover.hpp"
#include "bnpci/series.hpp"
#include "call.hpp"
#include "search/orders/equivalence.hpp"
#include "search/score/likelihood.hpp"
#include "support.hpp"

namespace bnpci::detail {
namespace {

using TableValues = std::vector<std::vector<double>>;

/// a -> c <- b, and c -> d, which is a category. A few values of a are missing.
TableValues collider(std::size_t n) {
  TableValues v{normal_values(n, 1), normal_values(n, 2), normal_values(n, 3), normal_values(n, 4)};
  for (std::size_t i = 0; i < n; ++i) {
    v[2][i] += v[0][i] + v[1][i];
    v[3][i] = std::clamp(std::round(v[2][i] / 2 + v[3][i]), -1.0, 1.0);
    if (i % 50 == 0) v[0][i] = std::numeric_limits<double>::quiet_NaN();
  }
  return v;
}

Graph search(const TableValues& v, const SearchOptions& options = {}, int threads = 1) {
  return discover({v[0], v[1], v[2], Column(v[3]).as_categorical()}, options,
                  {Adaptive{}, 0.5, NanPolicy::omit, threads, {}});
}

TEST_CASE("search finds a collider on any threads") {
  const TableValues values = collider(5000);
  const Graph graph = search(values);
  const Graph threaded = search(values, {}, 3);
  std::set<std::pair<std::size_t, std::size_t>> arrows;
  for (std::size_t i = 0; i < graph.links.size(); ++i) {
    const Link& link = graph.links[i];
    REQUIRE_MESSAGE(link.p_forward == threaded.links[i].p_forward, "the same probability");
    REQUIRE_MESSAGE((link.test && (link.test->p_dependent > 0.5) == link.edge),
                    "a test that agrees");
    if (link.directed) arrows.emplace(link.source, link.target);
  }
  REQUIRE_MESSAGE((arrows == decltype(arrows){{0, 2}, {1, 2}, {2, 3}}), "the three arrows");
}

TEST_CASE("a hidden cause of two colliders") {
  constexpr std::size_t n = 2000;
  TableValues v;
  for (unsigned seed = 0; seed < 5; ++seed) v.push_back(normal_values(n, seed));
  for (std::size_t i = 0; i < n; ++i) {
    v[2][i] += v[0][i] + v[4][i];
    v[3][i] += v[1][i] + v[4][i];
  }
  const std::vector<Column> table(v.begin(), v.begin() + 4);
  CHECK(discover(table).suspect.size() == 1);
  SearchOptions options;
  options.hidden = true;
  const Graph graph = discover(table, options);
  std::size_t edges = 0;
  for (const Link& link : graph.links) {
    CHECK(link.p_hidden == graph.hidden_probabilities[link.target * 4 + link.source]);
    if (!link.edge) continue;
    ++edges;
    CHECK(link.at_target == Mark::head);
    CHECK((link.at_source == Mark::head) == (link.source >= 2));
  }
  CHECK(edges == 3);
}

TEST_CASE("series in any order, with a gap") {
  constexpr std::size_t n = 400;
  TableValues v{normal_values(n, 1), normal_values(n, 2), std::vector<double>(n)};
  for (std::size_t i = 0; i < n; ++i) {
    if (i >= 2) v[1][i] += v[0][i - 2] + v[1][i - 1] / 2;
    v[2][i] = static_cast<double>(i < n / 2 ? i : i + 9);
  }
  for (std::vector<double>& column : v) std::reverse(column.begin(), column.end());
  const LaggedTable table({v[0], v[1]}, {3, true, v[2], {}});
  CHECK(table.columns()[0].size == n - 6);
  const Graph graph = discover(table);
  std::set<std::array<std::size_t, 3>> found;
  for (const Link& link : graph.links) {
    if (link.edge) found.insert({link.source, link.target, link.lag});
  }
  CHECK(found == decltype(found){{0, 1, 2}, {1, 1, 1}});
  CHECK(graph.probabilities[1] > 0.95);
  CHECK(graph.lag_probabilities[2 * 4 + 1] > 0.95);

  SearchOptions hidden;
  hidden.hidden = true;
  CHECK_THROWS_AS(discover(table, hidden), std::invalid_argument);
  CHECK_THROWS_AS(LaggedTable({v[0], v[1]}, {0}), std::invalid_argument);
  CHECK_THROWS_AS(LaggedTable({v[0], v[1]}, {1, true, v[0], {}}), std::invalid_argument);
  v[2][0] = v[2][1];
  CHECK_THROWS_AS(LaggedTable({v[0], v[1]}, {1, true, v[2], {}}), std::invalid_argument);
}

TEST_CASE("a blanket has the causes and the effect, and a copy stands in") {
  TableValues v = collider(800);
  v.push_back(v[1]);
  v.push_back(normal_values(800, 9));
  const std::vector<Column> table{v[0], v[1], v[2], Column(v[3]).as_categorical(), v[4], v[5]};
  const Options omitting{Adaptive{}, 0.5, NanPolicy::omit, 3, {}};
  const Blanket blanket = markov_blanket(table, 2, {{0}, {}, {}}, omitting);
  std::set<std::size_t> found;
  for (const BlanketMember& member : blanket.members) {
    found.insert(member.column);
    CHECK((member.test && member.test->log_bf10 > 10));
    CHECK(member.stand_ins == (member.column == 1 ? Columns{4} : Columns()));
  }
  CHECK(found == decltype(found){1, 3});
  CHECK(markov_blanket(table, 1, {}, omitting).leaks == Columns{4});
  CHECK_THROWS_AS(markov_blanket(table, 6, {}, omitting), std::invalid_argument);
  CHECK_THROWS_AS(markov_blanket(table, 2, {{2}, {}, {}}, omitting), std::invalid_argument);
  CHECK_THROWS_AS(markov_blanket(table, 2), std::invalid_argument);
}

TEST_CASE("sparse links are the edges and the tests") {
  TableValues values;
  for (unsigned seed = 0; seed < 20; ++seed) values.push_back(normal_values(200, seed));
  for (std::size_t i = 0; i < 200; ++i) values[1][i] += values[0][i];
  const std::vector<Column> table(values.begin(), values.end());
  SearchOptions options;
  options.sparse = true;
  const Graph sparse = discover(table, options);
  const Graph dense = discover(table);
  REQUIRE(dense.links.size() == 190);
  CHECK(sparse.probabilities == dense.probabilities);
  std::size_t kept = 0;
  for (const Link& link : dense.links) {
    kept += link.edge || link.test ? 1 : 0;
    CHECK(link.p_forward == dense.probabilities[link.source * 20 + link.target]);
  }
  CHECK(sparse.links.size() == kept);
  CHECK(kept < 50);
}

TEST_CASE("search checks its knowledge") {
  const TableValues values = collider(100);
  SearchOptions options;
  options.required = {{0, 1}, {1, 2}};
  options.tiers = {{2}, {0}};
  CHECK_THROWS_AS_MESSAGE((search(values, options)), std::invalid_argument, "a cycle");
  options.tiers = {{4}, {0}};
  CHECK_THROWS_AS_MESSAGE((search(values, options)), std::invalid_argument, "an unknown column");
  options.tiers = {};
  options.forbidden = {{0, 1}};
  CHECK_THROWS_AS_MESSAGE((search(values, options)), std::invalid_argument, "a contradiction");
}

std::set<Columns> colliders(const Dag& dag) {
  std::set<Columns> found;
  for (const auto& [a, middle] : edges_of(dag)) {
    for (const std::size_t b : dag[middle]) {
      if (a < b && !contains(dag[a], b) && !contains(dag[b], a)) found.insert({a, middle, b});
    }
  }
  return found;
}

TEST_CASE("an edge is reversed if any equivalent graph has it so") {
  const Call call;
  constexpr std::size_t size = 5;
  const Knowledge nothing({}, first_columns(size));
  for (unsigned bits = 0; bits < 1024; bits += 3) {
    Dag dag(size);
    for (std::size_t b = 0, pair = 0; b < size; ++b) {
      for (std::size_t a = 0; a < b; ++a) {
        if ((bits >> pair++ & 1U) != 0) dag[b].push_back(a);
      }
    }
    ByPair<char> possible(size);
    Columns place = first_columns(size);
    do {
      Dag other(size);
      for (const auto& [a, b] : edges_of(dag))
        place[a] < place[b] ? other[b].push_back(a) : other[a].push_back(b);
      if (colliders(other) != colliders(dag)) continue;
      for (const auto& [a, b] : edges_of(other)) possible(a, b) = 1;
    } while (std::next_permutation(place.begin(), place.end()));
    for (const Arrow edge : edges_of(dag)) {
      const auto changes = reverse_within_class(dag, edge, nothing);
      REQUIRE_MESSAGE(changes.has_value() == (possible(edge.effect, edge.cause) != 0),
                      "the same verdict");
      Dag turned = dag;
      for (const auto& [child, parents] : changes.value_or(Changes())) turned[child] = parents;
      REQUIRE_MESSAGE(colliders(turned) == colliders(dag), "the same colliders");
    }
  }
}

/// Columns as they are, with no parameter inflated.
struct Scored {
  Scored(const TableValues& values, const std::vector<bool>& categorical)
      : rows{{},
             categorical,
             Buffer<double>(values[0].size(), 1.0),
             zeros<std::uint64_t>(values[0].size())},
        design_effect(values.size(), 1) {
    for (const auto& column : values) rows.values.emplace_back(column.begin(), column.end());
  }
  [[nodiscard]] Basis basis() const { return {rows, design_effect, 0}; }

  Rows rows;
  ByPair<float> design_effect;
};

TEST_CASE("a linear gain is that of the correlation") {
  const Call call;
  TableValues values{normal_values(2000, 1), normal_values(2000, 2)};
  for (std::size_t i = 0; i < 2000; ++i) values[1][i] += values[0][i];
  const Scored scored(values, {false, false});
  const Basis basis = scored.basis();
  for (std::vector<double>& column : values) Counts(2000).centre(column.data());
  const auto product = [&](std::size_t a, std::size_t b) {
    return dot(values[a].data(), values[b].data(), 2000);
  };
  const double expected =
      -1000 * std::log(1 - std::pow(product(0, 1), 2) / (product(0, 0) * product(1, 1)));
  const AdditiveFit fit = fit_additive(basis, 1, {0});
  REQUIRE_MESSAGE(fit.gain == within(expected, 1e-3), "the gain by least squares");
  REQUIRE_MESSAGE(
      (continuous_gain(basis, 1, fit) - continuous_gain(basis, 1, {})) == within(expected, 0.1),
      "the likelihood's");
}

TEST_CASE("discrete gains are the mutual information of a saturated model") {
  const Call call;
  // Classes with these chances are intervals of a normal level, which the parent shifts by 1.
  const TableValues table{{1587, 3413, 3413, 1587}, {228, 1359, 3413, 5000}};
  TableValues values(2);
  double expected = 0;
  for (std::size_t cell = 0; cell < 8; ++cell) {
    const std::size_t parent = cell / 4;
    const std::size_t label = cell % 4;
    const double rows = table[parent][label];
    values[0].resize(values[0].size() + static_cast<std::size_t>(rows),
                     static_cast<double>(parent));
    values[1].resize(values[0].size(), static_cast<double>(label));
    expected += rows * std::log(2 * rows / (table[0][label] + table[1][label]));
  }
  const Scored ordered(values, {true, false});
  const Basis ordinal = ordered.basis();
  // The link's skew is 0 here, but has its Occam factor. The parent explains 18% of the variance.
  const double skew_cost = std::log1p(0.5 * 20000 * 0.18 * 0.25 * 0.25) / 2;
  REQUIRE(ordinal_gain(ordinal, 1, fit_additive(ordinal, 1, {0})) ==
          within(expected - skew_cost, 1));
  const Scored unordered(values, {true, true});
  const Basis nominal = unordered.basis();
  REQUIRE_MESSAGE((logit_gain(nominal, 1, fit_additive(nominal, 1, {0}))) == within(expected, 1),
                  "the logit's");
  // Three more parameters cost about half the log of the rows each.
  REQUIRE_MESSAGE((table_gain(nominal, 1, {0})) == within(expected - 1.5 * std::log(5000), 3),
                  "the table's");
}

}  // namespace
}  // namespace bnpci::detail
