#include <array>
#include <map>
#include <random>
#include <vector>

#include "support.hpp"
#include "ztree/z_cells.hpp"

namespace bnpci::detail {
namespace {

TEST_CASE("cells") {
  constexpr std::size_t axes = 3;
  constexpr int depth = 5;
  ZCells numbered(axes, depth);
  using Splits = std::array<std::vector<std::size_t>, axes>;
  std::map<Splits, std::size_t> names;
  std::mt19937 random(0);
  for (int walk = 0; walk < 5000; ++walk) {
    ZCells::Cell cell;
    Splits splits;
    for (int level = 0; level < depth; ++level) {
      const std::size_t axis = random() % axes;
      REQUIRE_MESSAGE(numbered.splits(cell, axis) == static_cast<int>(splits[axis].size()),
                      "earlier splits");
      cell = numbered.child(cell, axis, splits[axis].emplace_back(random() % 2));
      const auto [entry, is_new] = names.emplace(splits, names.size());
      REQUIRE_MESSAGE(numbered.find(cell).has_value() != is_new,
                      "one number for a cell, however reached");
      if (is_new) numbered.keep(cell, {0, entry->second});
      REQUIRE_MESSAGE((numbered.find(cell).value_or(CellValue{}).rows == entry->second),
                      "the value kept");
    }
  }
}

}  // namespace
}  // namespace bnpci::detail
