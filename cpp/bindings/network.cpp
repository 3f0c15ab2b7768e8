// The network by itself, so that the tests can hold it to its plain copy.
#include "regression/network/network.hpp"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "shared.hpp"

namespace bnpci::bindings {
namespace {

using Doubles = std::vector<double>;

/// The fitted level, the log spread, and Z's columns in the order in which the fit takes them.
py::tuple network_fit(const PyColumns& z, const Doubles& response, const Doubles& additive,
                      const Doubles& half_width, const Doubles& weights, bool binary) {
  const std::size_t n = response.size();
  std::vector<detail::Variable> given;
  for (const Column& column : views(z)) given.push_back({column, given.size()});
  const auto is_whole = [=](const detail::Variable& each) { return each.column.size == n; };
  if (!std::all_of(given.begin(), given.end(), is_whole) || additive.size() != n ||
      half_width.size() != n || weights.size() != n || n < 2)
    throw py::value_error("every array needs a value for each of two or more rows");

  const Options options;
  const detail::Context context(options);
  const detail::RowDependence rows(detail::Counts(weights.data(), n));
  const detail::Design design(given, rows);
  detail::Intervals intervals{{response.begin(), response.end()}, detail::Buffer<float>(n)};
  detail::Fit start;
  for (std::size_t i = 0; i < n; ++i) {
    intervals.half_width[i] = static_cast<float>(half_width[i]);
    start.residual.push_back(response[i] - additive[i]);
  }
  start.squares = design.counts().dot(start.residual.data(), start.residual.data());
  const detail::NetworkFit fit = fit_network(intervals, binary, start, 1, design);

  Doubles level(n);
  for (std::size_t i = 0; i < n; ++i) level[i] = response[i] - fit.residual[i];
  std::vector<std::size_t> order;
  for (const auto& axis : design.axes()) order.push_back(axis->given_as);
  return py::make_tuple(level, Doubles(fit.log_spread.begin(), fit.log_spread.end()), order);
}

}  // namespace

void bind_network(py::module_& module) {
  using namespace pybind11::literals;
  module.def("fit_network", &network_fit, "z"_a, "response"_a, "additive"_a, "half_width"_a,
             "weights"_a, "binary"_a);
}

}  // namespace bnpci::bindings
