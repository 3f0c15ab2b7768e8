// Tests of the public API.
#include <algorithm>
#include <cmath>
#include <fstream>
#include <future>
#include <limits>
#include <random>
#include <stdexcept>
#include <string>
#include <utility>

#include "bnpci/bnpci.hpp"
#include "support.hpp"

namespace {

using Values = std::vector<double>;
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

bnpci::Options published(bnpci::TeymurFilippi method = {}) {
  bnpci::Options options;
  options.method = std::move(method);
  return options;
}

std::vector<Values> chain(std::size_t columns, std::size_t rows) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise;
  std::vector<Values> table(columns, Values(rows));
  for (std::size_t c = 0; c < columns; ++c) {
    for (std::size_t i = 0; i < rows; ++i) table[c][i] = noise(random) + (c ? table[c - 1][i] : 0);
  }
  return table;
}

TEST_CASE("reference") {
  std::ifstream file(REFERENCE_DIR "/model3.csv");
  Values rows;
  std::string header;
  file >> header;
  for (double value = 0; file >> value; file.ignore()) rows.push_back(value);
  const auto column = [&](std::size_t c) { return bnpci::Column(&rows.at(c), rows.size() / 3, 3); };
  bnpci::TeymurFilippi method;
  method.support.assign(3, bnpci::Support{0, 1});
  const bnpci::Result result = bnpci::ci_test(column(0), column(1), {column(2)}, published(method));
  REQUIRE_MESSAGE(std::abs(result.log_bf10 - 19.802893681901992) < 1e-8, "the authors' value");
  REQUIRE_MESSAGE((bnpci::ci_test(column(0), column(1), {column(2)}).p_dependent > 0.99),
                  "the default method");
}

TEST_CASE("errors") {
  using std::invalid_argument;
  const Values x{1, 2, 3};
  CHECK_THROWS_AS_MESSAGE((bnpci::ci_test(x, Values{1, 2})), invalid_argument, "unequal lengths");
  CHECK_THROWS_AS_MESSAGE((bnpci::ci_test({}, {})), invalid_argument, "no rows");
  CHECK_THROWS_AS_MESSAGE((bnpci::ci_test(x, {nullptr, 3})), invalid_argument, "null");
  CHECK_THROWS_AS_MESSAGE((bnpci::ci_test(x, Values{1, not_a_number, 3})), invalid_argument, "NaN");
  CHECK_THROWS_AS_MESSAGE((bnpci::ci_test(x, Values{1, infinity, 3})), invalid_argument,
                          "infinity");
  CHECK_THROWS_AS_MESSAGE((bnpci::ci_tests({x, x}, {{0, 2, {}}})), invalid_argument, "a bad query");
  CHECK_THROWS_AS_MESSAGE((bnpci::ci_test(x, bnpci::Column(x).as_categorical(), {}, published())),
                          invalid_argument, "categories");
  CHECK_THROWS_AS_MESSAGE(
      (bnpci::ci_test(x, x, std::vector<bnpci::Column>(bnpci::max_z_columns + 1, x))),
      std::length_error, "too many Z columns");
}

class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}

  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[random_() % choices.size()];
  }
  bool one_in(unsigned n) { return random_() % n == 0; }

  Values column(const Values& base) {
    const auto kind = random_() % 8;
    const double scale = pick({1.0, 1.0, 1.0, 1e-310, 1e-200, 1e305});
    const double coupling = pick({0.0, 1.0, 1e9});
    Values values;
    for (const double shared : base) {
      const double v = (noise_(random_) + coupling * shared) / (1 + coupling / 2);
      const double wild = std::pow(10.0, std::clamp(100 * v, -300.0, 300.0));
      const Values forms{
          v * scale,         v * v * scale, std::round(v) * scale,    std::max(v, 0.0) * scale,
          v > 1 ? 1.0 : 0.0, wild,          1e15 + std::round(v) / 8, std::round(9 * v)};
      values.push_back(forms[kind]);
    }
    if (!values.empty() && one_in(8)) {
      values[random_() % values.size()] =
          pick({not_a_number, not_a_number, infinity, -1.7e308, 1.7e308});
    }
    return values;
  }

  bnpci::Options options() {
    bnpci::TeymurFilippi method;
    method.c =
        pick<std::optional<double>>({1, 1, 1e-300, 1e290, 7, std::nullopt, 0.1, not_a_number});
    method.rho = {pick({0.0, 0.5, 0.5, 0.9, 1.0, 0.5, 0.1, -1.0}), 0.5};
    method.depth = pick<std::optional<int>>({std::nullopt, std::nullopt, 0, 3, 31, 9, 1, 32});
    method.z_depth = pick<std::optional<int>>({std::nullopt, 0, 1, 2, 31});
    method.partition = pick({bnpci::Partition::uniform, bnpci::Partition::gaussian});
    bnpci::Options options = one_in(3) ? published(method) : bnpci::Options{};
    options.prior = pick({0.5, 0.5, 1e-300, 0.999});
    options.nan_policy = one_in(4) ? bnpci::NanPolicy::raise : bnpci::NanPolicy::omit;
    return options;
  }

 private:
  std::mt19937 random_;
  std::normal_distribution<double> noise_;
};

TEST_CASE("random input") {
  constexpr unsigned cases = 1500;
  unsigned answered = 0;
  for (unsigned seed = 0; seed < cases; ++seed) {
    Dice dice(seed);
    const Values base =
        chain(1, dice.pick({0U, 1U, 2U, 3U, 5U, 13U, 16U, 33U, 70U, 130U, 258U, 400U}))[0];
    std::vector<Values> table(dice.pick({2U, 3U, 3U, 4U, 5U, 9U}));
    const bnpci::Options options = dice.options();
    std::vector<bnpci::Column> z;
    for (Values& values : table) {
      z.emplace_back(values = dice.column(base));
      z.back().categorical = options.method.index() == 0 && base.size() < 100 && dice.one_in(5);
    }
    const bnpci::Column x = z[0];
    const bnpci::Column y = z[1];
    z.erase(z.begin(), z.begin() + 2);
    const std::string name = "seed " + std::to_string(seed);
    try {
      const bnpci::Result result = bnpci::ci_test(x, y, z, options);
      REQUIRE_MESSAGE(std::isfinite(result.log_bf10), std::string(name + " is finite"));
      REQUIRE_MESSAGE(std::abs(result.p_dependent + result.p_independent - 1) < 1e-9,
                      std::string(name + " sums to 1"));
      for (const bnpci::Region& region : bnpci::regions(x, y, z, options, dice.pick({0, 1, 4}))) {
        REQUIRE_MESSAGE((std::isfinite(region.log_bf10) && region.low <= region.high),
                        std::string(name + " has regions"));
      }
      ++answered;
    } catch (const std::invalid_argument&) {  // NOLINT(*-empty-catch): a refusal is an answer too
    } catch (const std::length_error&) {      // NOLINT(*-empty-catch)
    }
  }
  REQUIRE_MESSAGE((answered > cases / 2 && answered < cases),
                  "most cases are answered and some refused");
}

/// X and Y share a wave in the distance from the centre of three Z columns. Only the surfaces, the
/// kernel and the networks can follow it, and the check for misfit sees what they leave.
std::vector<Values> radial_wave(std::size_t rows) {
  std::vector<Values> table(5);
  for (unsigned seed = 0; seed < 5; ++seed) table[seed] = normal_values(rows, seed);
  for (std::size_t i = 0; i < rows; ++i) {
    const double wave = 3 * std::cos(2 * std::hypot(table[2][i], table[3][i], table[4][i]));
    table[0][i] += wave;
    table[1][i] += wave + table[0][i] / 10;
  }
  return table;
}

TEST_CASE("threads") {
  const std::vector<Values> values = radial_wave(17000);  // enough rows for threads to share
  const std::vector<bnpci::Column> table(values.begin(), values.end());
  const std::vector<bnpci::Query> queries{{0, 1, {2}}, {0, 3, {2}}, {0, 1, {2, 3, 4}}};
  for (bnpci::Options options : {bnpci::Options{}, published()}) {
    if (auto* method = std::get_if<bnpci::TeymurFilippi>(&options.method)) method->z_depth = 4;
    const auto run = [&](int count) {
      bnpci::Options own = options;
      own.threads = count;
      return bnpci::ci_tests(table, queries, own);
    };
    auto concurrent = std::async(std::launch::async, run, 4);
    const std::vector<bnpci::Result> one = run(1);
    const std::vector<bnpci::Result> four = concurrent.get();
    for (std::size_t i = 0; i < queries.size(); ++i) {
      REQUIRE_MESSAGE(one[i].log_bf10 == four[i].log_bf10, "the same answer on any thread count");
    }
  }
}

TEST_CASE("cancellation") {
  struct Stop : std::exception {};
  const std::vector<Values> values = chain(3, 20000);
  bnpci::Options options;
  options.threads = 3;
  options.on_progress = [](std::size_t) { throw Stop{}; };
  CHECK_THROWS_AS_MESSAGE((bnpci::ci_tests({values.begin(), values.end()},
                                           std::vector<bnpci::Query>(20000, {0, 1, {2}}), options)),
                          Stop, "a callback that throws");
}

TEST_CASE("reentrancy") {
  const std::vector<Values> values = chain(3, 40000);
  const auto inner = [&] { return bnpci::ci_test(values[0], values[2], {values[1]}).log_bf10; };
  const double expected = inner();
  bool called = false;
  bnpci::Options options;
  options.on_progress = [&](std::size_t) {
    if (!std::exchange(called, true))
      REQUIRE_MESSAGE(inner() == expected, "a call from the callback");
  };
  for (std::size_t copies = 2; copies < 10000 && !called; copies *= 2) {
    const auto results = bnpci::ci_tests({values.begin(), values.end()},
                                         std::vector<bnpci::Query>(copies, {0, 2, {1}}), options);
    REQUIRE_MESSAGE(results.back().log_bf10 == expected, "the call that was interrupted");
  }
  REQUIRE_MESSAGE(called, "the callback runs");
}

}  // namespace
