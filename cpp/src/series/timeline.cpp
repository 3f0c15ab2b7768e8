#include "series/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <stdexcept>
#include <string>
#include <tuple>

#include "data/validate.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {
namespace {

void validate_series(const std::vector<Column>& series, const SeriesOptions& settings,
                     const Options& options) {
  std::vector<Column> all = series;
  for (const auto& column : {settings.steps, settings.units}) {
    if (column) all.push_back(*column);
  }
  validate_shape(all, name_by_position);
  for (std::size_t c = 0; c < all.size(); ++c)
    validate_values(all[c], c, options, name_by_position);
}

/// As given, or else counted within each unit.
std::vector<double> steps_of(std::size_t rows, const SeriesOptions& settings) {
  std::vector<double> steps(rows);
  std::map<double, double> seen;
  for (std::size_t row = 0; row < rows; ++row) {
    check_at(row);
    const double unit = settings.units ? (*settings.units)[row] : 0;
    steps[row] = std::isnan(unit) ? unit : settings.steps ? (*settings.steps)[row] : seen[unit]++;
    if (!std::isnan(steps[row]) && steps[row] != std::floor(steps[row]))
      throw std::invalid_argument("steps must be whole numbers, got " + std::to_string(steps[row]));
  }
  return steps;
}

}  // namespace

template <class Visit>
void Timeline::for_each_unit(const Visit& visit) const {
  for (std::size_t begin = 0, end = 0; begin < size(); begin = end) {
    while (end < size() && moments_[end].unit == moments_[begin].unit) ++end;
    visit(begin, end);
  }
}

Timeline::Timeline(const std::vector<Column>& series, const SeriesOptions& settings,
                   const Options& options) {
  validate_series(series, settings, options);
  const std::vector<double> steps = steps_of(series[0].size, settings);
  origin_ = std::numeric_limits<double>::infinity();
  for (const double step : steps) origin_ = std::fmin(origin_, step);
  for (std::size_t row = 0; row < steps.size(); ++row) {
    const auto has_value = [=](const Column& column) { return !std::isnan(column[row]); };
    if (std::isnan(steps[row]) || std::none_of(series.begin(), series.end(), has_value)) continue;
    if (steps[row] - origin_ >= static_cast<double>(max_series_steps))
      throw std::length_error("the limit is " + std::to_string(max_series_steps) +
                              " steps of time");
    moments_.push_back({settings.units ? (*settings.units)[row] : 0,
                        static_cast<std::size_t>(steps[row] - origin_), row});
    span_ = std::max(span_, moments_.back().step + 1);
  }
  const auto key = [](const Moment& moment) { return std::tie(moment.unit, moment.step); };
  std::sort(moments_.begin(), moments_.end(),
            [&](const Moment& a, const Moment& b) { return key(a) < key(b); });
  const auto repeated =
      std::adjacent_find(moments_.begin(), moments_.end(),
                         [&](const Moment& a, const Moment& b) { return key(a) == key(b); });
  if (repeated != moments_.end())
    throw std::invalid_argument("a unit must have each step once, got " +
                                std::to_string(std::llround(steps[repeated->row])) + " twice");
  std::vector<Moment> kept;
  for_each_unit([&](std::size_t begin, std::size_t end) {
    if (end - begin <= settings.lags + 1) return;
    for (std::size_t moment = begin; moment < end; ++moment) kept.push_back(moments_[moment]);
    ++units_;
  });
  moments_ = std::move(kept);
}

bool Timeline::follows(std::size_t moment, std::size_t steps) const {
  return moment >= steps && moments_[moment - steps].unit == moments_[moment].unit &&
         step(moment - steps) + steps == step(moment);
}

std::vector<std::size_t> Timeline::ends_of_runs(std::size_t steps) const {
  std::vector<std::size_t> ends;
  for (std::size_t moment = 0; moment < size(); ++moment) {
    if (follows(moment, steps)) ends.push_back(moment);
  }
  return ends;
}

Series Timeline::read(const Column& column) const {
  Series values(size());
  for_rows(size(), [&](std::size_t moment) { values[moment] = column[row(moment)]; });
  return values;
}

Series Timeline::changes(const Series& values) const {
  Series found(size(), std::numeric_limits<double>::quiet_NaN());
  for_rows(size(), [&](std::size_t moment) {
    if (follows(moment, 1))
      found[moment] = values[moment] / 2 - values[moment - 1] / 2;  // Halves cannot overflow.
  });
  return found;
}

Series Timeline::unit_means(const Series& values) const {
  Series means(size());
  for_each_unit([&](std::size_t begin, std::size_t end) {
    double mean = 0;
    double count = 0;
    for (std::size_t moment = begin; moment < end; ++moment) {
      if (!std::isnan(values[moment])) mean += (values[moment] - mean) / ++count;
    }
    for (std::size_t moment = begin; moment < end; ++moment) means[moment] = mean;
  });
  return means;
}

}  // namespace bnpci::detail
