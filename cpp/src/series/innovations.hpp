// What is left of each series after its last value and some functions of time that all share.
#pragma once

#include <cstddef>
#include <vector>

#include "series/timeline.hpp"

namespace bnpci::detail {

class Innovations {
 public:
  /// The functions start as a constant and the step. The timeline must outlive this.
  Innovations(const Timeline& timeline, const std::vector<Series>& series);

  [[nodiscard]] std::size_t series() const { return now_.size(); }
  [[nodiscard]] std::size_t rows() const { return ends_.size(); }
  [[nodiscard]] std::size_t span() const { return timeline_.span(); }
  /// Takes one more function, by step, out of every series.
  void remove(const std::vector<double>& function);

  /// The slope of a series on its last value.
  [[nodiscard]] double persistence(std::size_t series) const;
  /// These are summed over the units, by step. Innovations have a variance of 1, and are cut.
  [[nodiscard]] std::vector<double> innovations(std::size_t series) const;
  [[nodiscard]] std::vector<double> counts() const;
  /// What the series was fitted on, each of length 1 and at right angles to the others: the shared
  /// functions, and its own last value.
  [[nodiscard]] std::vector<std::vector<double>> functions() const;
  [[nodiscard]] std::vector<double> last_value(std::size_t series) const;

 private:
  [[nodiscard]] std::vector<double> by_step(const std::vector<double>& values) const;

  const Timeline& timeline_;
  std::vector<std::size_t> ends_;  // the moments that have one before them, which are the rows
  std::vector<std::vector<double>> functions_;
  std::vector<std::vector<double>> now_;
  std::vector<std::vector<double>> last_;
};

}  // namespace bnpci::detail
