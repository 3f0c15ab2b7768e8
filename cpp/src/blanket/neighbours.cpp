#include "blanket/neighbours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "blanket/tuning.hpp"

namespace bnpci::detail {
namespace {

using Neighbour = std::pair<float, std::uint32_t>;  // a squared distance, and a row

/// The other rows that are nearest to one in these features.
std::vector<Neighbour> nearest_rows(const std::vector<const float*>& features, std::size_t row,
                                    std::size_t rows) {
  Buffer<float> distances = zeros<float>(rows);
  for (const float* values : features) {
    for_rows(rows, [=, own = values[row], sum = distances.data()](std::size_t i) {
      sum[i] += (values[i] - own) * (values[i] - own);
    });
  }
  std::vector<Neighbour> near;
  near.reserve(rows);
  for (std::uint32_t i = 0; i < rows; ++i) {
    if (i != row) near.emplace_back(distances[i], i);
  }
  const std::size_t kept = std::min(near.size(), blanket_tuning::possible_neighbours);
  std::nth_element(near.begin(), near.begin() + static_cast<std::ptrdiff_t>(kept), near.end());
  near.resize(kept);
  return near;
}

/// Of a row's targets, predicted by those of its nearest rows once one more feature counts.
double squared_error(const std::vector<const float*>& targets, std::size_t row,
                     const std::vector<Neighbour>& near, const float* feature) {
  std::array<Neighbour, blanket_tuning::neighbours> nearest{};  // in order
  nearest.fill({std::numeric_limits<float>::max(), static_cast<std::uint32_t>(row)});
  for (Neighbour each : near) {
    each.first += (feature[each.second] - feature[row]) * (feature[each.second] - feature[row]);
    if (nearest.back() < each) continue;
    std::size_t place = nearest.size() - 1;
    for (; place > 0 && each < nearest[place - 1]; --place) nearest[place] = nearest[place - 1];
    nearest[place] = each;
  }
  double total = 0;
  for (const float* values : targets) {
    double error = values[row];
    for (const Neighbour& each : nearest)
      error -= values[each.second] / static_cast<double>(nearest.size());
    total += error * error;
  }
  return total;
}

}  // namespace

std::vector<double> neighbour_scores(const Screen& screen, std::size_t target,
                                     const Columns& others, const Columns& candidates) {
  const std::size_t rows =
      std::min(screen.rows(), blanket_tuning::neighbour_rows);  // They are in random order.
  const std::size_t predicted = std::min(rows, blanket_tuning::predicted_rows);
  const std::vector<const float*> targets = screen.bounded_features(target);
  std::vector<const float*> features;
  for (const std::size_t column : others) {
    for (const float* feature : screen.bounded_features(column)) features.push_back(feature);
  }
  std::vector<std::vector<double>> errors(predicted);
  for_tasks(predicted, rows * predicted, [&](std::size_t row) {
    const std::vector<Neighbour> near = nearest_rows(features, row, rows);
    for (const std::size_t column : candidates)
      errors[row].push_back(squared_error(targets, row, near, screen.bounded_features(column)[0]));
  });
  std::vector<double> scores(candidates.size());
  for (std::size_t k = 0; k < scores.size(); ++k) {
    double total = 1e-9;
    for (const std::vector<double>& each : errors) total += each[k];
    scores[k] = -static_cast<double>(predicted) / 2 * std::log(total);
  }
  return scores;
}

}  // namespace bnpci::detail
