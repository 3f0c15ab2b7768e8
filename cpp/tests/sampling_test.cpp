#include <cmath>
#include <vector>

#include "bnpci/bnpci.hpp"
#include "support.hpp"

namespace bnpci {
namespace {

TEST_CASE("counts are repeated rows") {
  const std::vector<double> x{0, 0, 1, 1, 2, 2};
  const std::vector<double> y{0, 1, 0, 1, 0, 1};
  const std::vector<double> counts{40, 22, 31, 0, 9, 50};
  std::vector<double> all_x;
  std::vector<double> all_y;
  for (std::size_t i = 0; i < x.size(); ++i) {
    all_x.insert(all_x.end(), static_cast<std::size_t>(counts[i]), x[i]);
    all_y.insert(all_y.end(), static_cast<std::size_t>(counts[i]), y[i]);
  }
  Options options;
  options.sampling.counts = counts;
  REQUIRE_MESSAGE(
      (ci_test(x, y, {}, options).log_bf10) == within(ci_test(all_x, all_y).log_bf10, 1e-6),
      "counts");
}

TEST_CASE("related rows count for less") {
  for (const std::size_t n : {300, 5000}) {
    std::vector<double> x = normal_values(n, 1);
    std::vector<double> y = normal_values(n, 2);
    const std::vector<double> z = normal_values(n, 3);
    const std::vector<double> other = normal_values(n, 4);
    std::vector<double> cluster(n);
    for (std::size_t t = 1; t < n; ++t) {
      x[t] += 0.9 * x[t - 1];
      y[t] += 0.9 * y[t - 1];
      cluster[t] = std::floor(static_cast<double>(t) / 50);
    }
    for (const int kind : {1, 2, 3}) {
      Options options;
      options.threads = 2;
      options.sampling.serial = kind != 2;
      if (kind > 1) options.sampling.clusters = cluster;
      const Result result = joint_test({x, other}, {y}, {z}, options);
      REQUIRE_MESSAGE(result.n_effective < 0.6 * static_cast<double>(n), "fewer effective rows");
      REQUIRE_MESSAGE(result.log_bf10 < 2, "no finding");
    }
  }
}

TEST_CASE("a shared period is no finding") {
  std::vector<double> x = normal_values(700, 1);
  std::vector<double> y = normal_values(700, 2);
  for (std::size_t t = 0; t < x.size(); ++t) {
    x[t] += 2 * std::sin(static_cast<double>(t) / 3);
    y[t] += 2 * std::sin(static_cast<double>(t) / 3);
  }
  Options options;
  options.sampling.serial = true;
  REQUIRE_MESSAGE(ci_test(x, y).log_bf10 > 50, "the cycles agree");
  REQUIRE_MESSAGE((ci_test(x, y, {}, options).log_bf10 < 0), "what is left does not");
}

TEST_CASE("copies count once") {
  std::vector<double> x = normal_values(200, 1);
  std::vector<double> y = normal_values(200, 2);
  const double once = ci_test(x, y).log_bf10;
  for (std::size_t i = 0; i < 500; ++i) {
    x.push_back(x[i % 77]);
    y.push_back(y[i % 77]);
  }
  REQUIRE_MESSAGE(ci_test(x, y).log_bf10 == within(once, 1e-9), "the evidence with copies");
}

}  // namespace
}  // namespace bnpci
