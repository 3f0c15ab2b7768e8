#include "series/innovations.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/loops.hpp"
#include "runtime/tasks.hpp"
#include "series/tuning.hpp"

namespace bnpci::detail {
namespace {

void subtract(std::vector<double>& from, const std::vector<double>& values, double times) {
  for (std::size_t i = 0; i < from.size(); ++i) from[i] -= times * values[i];
}

std::vector<double> with_length(std::vector<double> values, double length) {
  const double scale = length / std::sqrt(dot(values, values) + 1e-300);
  for (double& value : values) value *= scale;
  return values;
}

/// Within [-1, 1] and of mean 0, which a missing value becomes.
Series in_unit_range(Series values) {
  double largest = 1e-300;
  for (const double value : values) largest = std::fmax(largest, std::abs(value));
  double mean = 0;
  double count = 0;
  for (const double value : values) {
    if (!std::isnan(value)) mean += (value / largest - mean) / ++count;
  }
  for (double& value : values) value = value / largest - mean;
  return values;
}

}  // namespace

Innovations::Innovations(const Timeline& timeline, const std::vector<Series>& series)
    : timeline_(timeline), ends_(timeline.ends_of_runs(1)) {
  for (const Series& each : series) {
    check_cancelled();
    const Series values = in_unit_range(each);
    std::vector<double>& now = now_.emplace_back(rows());
    std::vector<double>& last = last_.emplace_back(rows());
    for (std::size_t i = 0; i < rows(); ++i) {
      if (std::isnan(values[ends_[i]] + values[ends_[i] - 1])) continue;
      now[i] = values[ends_[i]];
      last[i] = values[ends_[i] - 1];
    }
  }
  std::vector<double> function(span(), 1);
  remove(function);
  std::iota(function.begin(), function.end(), 0.0);
  remove(function);
}

void Innovations::remove(const std::vector<double>& function) {
  std::vector<double> own(rows());
  for (std::size_t i = 0; i < rows(); ++i) own[i] = function[timeline_.step(ends_[i])];
  const double before = dot(own, own);
  for (const auto& earlier : functions_) subtract(own, earlier, dot(own, earlier));
  if (dot(own, own) <= 1e-12 * before) return;
  const auto& added = functions_.emplace_back(with_length(std::move(own), 1));
  for (std::size_t s = 0; s < series(); ++s) {
    check_cancelled();
    for (auto* values : {&now_[s], &last_[s]}) subtract(*values, added, dot(*values, added));
  }
}

double Innovations::persistence(std::size_t series) const {
  return dot(now_[series], last_[series]) / (dot(last_[series], last_[series]) + 1e-300);
}

std::vector<double> Innovations::innovations(std::size_t series) const {
  check_cancelled();
  std::vector<double> left = now_[series];
  subtract(left, last_[series], persistence(series));
  if (dot(left, left) < 1e-24 * static_cast<double>(rows()))
    return std::vector<double>(span());  // Only rounding is left.
  const double length = std::sqrt(static_cast<double>(rows()));
  left = with_length(std::move(left), length);
  for (double& value : left)
    value = std::clamp(value, -series_tuning::max_innovation, series_tuning::max_innovation);
  for (const auto& function : functions_) subtract(left, function, dot(left, function));
  return by_step(with_length(std::move(left), length));
}

std::vector<double> Innovations::counts() const { return by_step(std::vector<double>(rows(), 1)); }

std::vector<std::vector<double>> Innovations::functions() const {
  std::vector<std::vector<double>> found;
  found.reserve(functions_.size());
  for (const auto& function : functions_) found.push_back(by_step(function));
  return found;
}

std::vector<double> Innovations::last_value(std::size_t series) const {
  return by_step(with_length(last_[series], 1));
}

std::vector<double> Innovations::by_step(const std::vector<double>& values) const {
  std::vector<double> sums(span());
  for (std::size_t i = 0; i < rows(); ++i) sums[timeline_.step(ends_[i])] += values[i];
  return sums;
}

}  // namespace bnpci::detail
