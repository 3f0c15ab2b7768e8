#include "ztree/z_cells.hpp"

namespace bnpci::detail {

int affordable_depth(std::size_t axes, double passes, int most) {
  double needed = 1;  // binomial(axes + depth, depth), the number of grids
  for (int depth = 0; depth < most; ++depth) {
    needed = needed * static_cast<double>(axes + static_cast<std::size_t>(depth) + 1) / (depth + 1);
    if (needed > passes) return depth;
  }
  return most;
}

ZCells::ZCells(std::size_t axes, int depth) : axes_(axes) {
  if (axes < 2) return;
  // Each grid is made once, by splitting axes in increasing order.
  struct Origin {
    std::size_t parent;
    std::size_t axis;
  };
  std::vector<Origin> origins{{0, 0}};
  first_slot_ = {0, 1};
  for (std::size_t level = 0; level < static_cast<std::size_t>(depth); ++level) {
    const std::size_t begin = steps_.size() / axes;
    const std::size_t end = origins.size();
    steps_.resize(end * axes);
    for (std::size_t grid = begin; grid < end; ++grid) {
      const auto [parent, last] = origins[grid];
      for (std::size_t axis = last; axis < axes; ++axis) {
        const int splits = level > 0 && axis == last ? steps_[parent * axes + axis].splits + 1 : 0;
        steps_[grid * axes + axis] = {static_cast<std::uint32_t>(origins.size()),
                                      static_cast<std::uint16_t>(level),
                                      static_cast<std::uint16_t>(splits)};
        origins.push_back({grid, axis});
        first_slot_.push_back(first_slot_.back() + (std::size_t{2} << level));
      }
    }
    // To split an earlier axis, split it in the parent and then make this grid's own last split.
    for (std::size_t grid = begin; grid < end; ++grid) {
      const auto [parent, last] = origins[grid];
      for (std::size_t axis = 0; axis < last; ++axis) {
        Step& step = steps_[grid * axes + axis] = steps_[parent * axes + axis];
        step.grid = steps_[step.grid * axes + last].grid;
      }
    }
  }
  slots_ = std::vector<Slot>(first_slot_.back());
}

}  // namespace bnpci::detail
