// The dyadic cells of several Z columns. Splits of different axes commute, so a cell is reached in
// many ways; here each gets one number and one remembered value.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace bnpci::detail {

struct CellValue {
  double log_phi = 0;
  std::size_t rows = 0;
};

/// The deepest tree, up to `most`, that reads each row no more than `passes` times.
int affordable_depth(std::size_t axes, double passes, int most);

class ZCells {
 public:
  /// A grid says how often each axis is split. The default cell is the root.
  struct Cell {
    std::uint32_t grid = 0;
    std::uint32_t sides = 0;  ///< a bit for each split, those of the first axis lowest
  };

  /// The depth must be affordable. With one axis no cell is reached twice, so nothing is kept.
  ZCells(std::size_t axes, int depth);

  /// The earlier splits of this axis that lead to the cell, which must be above `depth`.
  [[nodiscard]] int splits(Cell cell, std::size_t axis) const { return step(cell, axis).splits; }

  [[nodiscard]] Cell child(Cell cell, std::size_t axis, std::size_t side) const {
    const Step& next = step(cell, axis);
    const std::uint32_t bit = 1U << next.place;
    const std::uint32_t lower = cell.sides & (bit - 1);
    return {next.grid, (cell.sides - lower) << 1U | (side == 0 ? 0 : bit) | lower};
  }

  /// Threads may find and keep at once. If two keep a value for one cell, it is the same value.
  [[nodiscard]] std::optional<CellValue> find(Cell cell) const {
    const Slot& slot = slots_[first_slot_[cell.grid] + cell.sides];
    const std::size_t mark = slot.rows_and_one.load(std::memory_order_acquire);
    if (mark == 0) return std::nullopt;
    return CellValue{slot.log_phi.load(std::memory_order_relaxed), mark - 1};
  }
  void keep(Cell cell, CellValue value) {
    Slot& slot = slots_[first_slot_[cell.grid] + cell.sides];
    slot.log_phi.store(value.log_phi, std::memory_order_relaxed);
    slot.rows_and_one.store(value.rows + 1, std::memory_order_release);
  }

 private:
  /// One more split of an axis.
  struct Step {
    std::uint32_t grid;
    std::uint16_t place;  // of its bit in `sides`
    std::uint16_t splits;
  };
  struct Slot {
    std::atomic<double> log_phi{0};
    std::atomic<std::size_t> rows_and_one{0};
  };

  [[nodiscard]] const Step& step(Cell cell, std::size_t axis) const {
    return steps_[cell.grid * axes_ + axis];
  }

  std::size_t axes_;
  std::vector<Step> steps_;  // by grid, then axis
  std::vector<std::size_t> first_slot_;
  std::vector<Slot> slots_;
};

}  // namespace bnpci::detail
