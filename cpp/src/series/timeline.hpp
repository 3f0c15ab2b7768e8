// The rows of series or of a panel, in order of unit and time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "bnpci/series.hpp"

namespace bnpci::detail {

/// A value for each of a timeline's moments.
using Series = std::vector<double>;

/// A moment is a row that has a time, a unit and some value.
class Timeline {
 public:
  /// It validates the columns. Units with no more than `lags` + 1 moments are left out, since their
  /// own mean would fix their last value.
  Timeline(const std::vector<Column>& series, const SeriesOptions& settings,
           const Options& options);

  [[nodiscard]] std::size_t size() const { return moments_.size(); }
  [[nodiscard]] std::size_t units() const { return units_; }
  [[nodiscard]] std::size_t row(std::size_t moment) const { return moments_[moment].row; }
  /// Counted from `origin`, the earliest, and below `span`.
  [[nodiscard]] std::size_t step(std::size_t moment) const { return moments_[moment].step; }
  [[nodiscard]] double origin() const { return origin_; }
  [[nodiscard]] std::size_t span() const { return span_; }
  /// The moments that come straight after at least so many others of their unit.
  [[nodiscard]] std::vector<std::size_t> ends_of_runs(std::size_t steps) const;

  [[nodiscard]] Series read(const Column& column) const;
  /// Missing where the step before is.
  [[nodiscard]] Series changes(const Series& values) const;
  [[nodiscard]] Series unit_means(const Series& values) const;

 private:
  struct Moment {
    double unit;
    std::size_t step;
    std::size_t row;
  };

  [[nodiscard]] bool follows(std::size_t moment, std::size_t steps) const;
  /// Calls visit(begin, end) for each unit's moments.
  template <class Visit>
  void for_each_unit(const Visit& visit) const;

  std::vector<Moment> moments_;
  std::size_t units_ = 0;
  std::size_t span_ = 0;
  double origin_ = 0;
};

}  // namespace bnpci::detail
