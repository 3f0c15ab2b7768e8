#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "call.hpp"
#include "data/lines.hpp"
#include "data/values.hpp"
#include "support.hpp"

namespace bnpci::detail {
namespace {

TEST_CASE("sorting") {
  const Call call(3);
  std::mt19937 random(0);
  std::normal_distribution<double> noise;
  for (const std::size_t n : {1U, 25U, 3000U, 140000U}) {
    for (std::size_t kind = 0; kind < 4; ++kind) {
      std::vector<double> values(n);
      for (double& value : values) {
        const double v = noise(random);
        value = std::array{v, std::round(v), 1 / v, std::exp(50 * v)}[kind];
      }
      const Buffer<KeyedRow> sorted = sorted_rows(values);
      std::vector<double> found;
      std::vector<bool> seen(n);
      for (const KeyedRow& row : sorted) {
        found.push_back(values[row.row]);
        seen[row.row] = true;
      }
      REQUIRE_MESSAGE(std::is_sorted(found.begin(), found.end()), "rows are in order");
      REQUIRE_MESSAGE(std::find(seen.begin(), seen.end(), false) == seen.end(), "no row is lost");
    }
  }
}

TEST_CASE("only ordinary lines are regular") {
  const auto scan = [](const char* text) { return regular_lines(text, ',', 2, {"name"}); };
  const RegularLines found = scan("1,2\n\"a,\"\"b\", c\nnames,\n").value_or(RegularLines{});
  REQUIRE_MESSAGE((found.count == 3 && found.padded), "three rows, one with a space");
  for (const char* odd : {"", "1,2", "1\n", "1,2,3\n4\n", ",\n", "\n", "\"a\nb,1\n", "5\",6\"\n",
                          "# a,b\n", "\"name\",x\n"})
    REQUIRE_MESSAGE(!scan(odd), std::string(odd));
  const RegularLines broken = scan("1,2\n\"a\nb\",3\n4,\"c\n").value_or(RegularLines{});
  REQUIRE_MESSAGE(
      (broken.count == 2 && broken.bytes == 12 && broken.breaks == std::vector<std::size_t>{1}),
      "a cell of two lines, and one that goes on past the text");
}

TEST_CASE("words among numbers") {
  const auto words =
      words_by_column("1,a,NA\n ?,\"b,\nc\",2.5\n\"-\",d,\n", ',', {true, false, true});
  REQUIRE_MESSAGE((words == std::vector<std::set<std::string>>{{"-", "?"}, {}, {"NA"}}),
                  "by column");
}

}  // namespace
}  // namespace bnpci::detail
