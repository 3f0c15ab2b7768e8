#include "adaptive/features/leverage.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "adaptive/tuning.hpp"

namespace bnpci::detail {

std::optional<Groups> leverage_classes(const Buffer<float>& leverage, const Counts& counts) {
  const std::size_t last = tuning::max_leverage_class;
  Groups classes{Buffer<std::uint32_t>(leverage.size()), {}};
  std::vector<std::size_t> label_of(last + 1, last + 1);
  for (std::size_t i = 0; i < leverage.size(); ++i) {
    check_at(i);
    // An exact half would put sums of simple fractions on the edge between two classes.
    constexpr double nearly_half = 0.4937;
    const double sharing =
        std::min(1 / (leverage[i] + 1e-9) + nearly_half, static_cast<double>(last));
    std::size_t& label = label_of[std::max<std::size_t>(static_cast<std::size_t>(sharing), 1)];
    if (label > last) {
      label = classes.count();
      classes.rows.push_back(0);
    }
    classes.label[i] = static_cast<std::uint32_t>(label);
    classes.rows[label] += counts[i];
  }
  return classes.count() > 1 ? std::optional(std::move(classes)) : std::nullopt;
}

}  // namespace bnpci::detail
