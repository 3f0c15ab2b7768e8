// What the binding files share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "bnpci/bnpci.hpp"
#include "capi.hpp"
#include "gil.hpp"

namespace bnpci::bindings {

namespace py = pybind11;

using Values = py::array_t<double, 0>;
using PyColumns = std::vector<std::pair<Values, bool>>;
using PyQuery = std::tuple<std::size_t, std::size_t, std::vector<std::size_t>>;

inline std::vector<Column> views(const PyColumns& columns) {
  constexpr auto item = static_cast<py::ssize_t>(sizeof(double));
  std::vector<Column> table;
  for (const auto& [values, categorical] : columns) {
    if (values.ndim() != 1 || values.strides(0) % item != 0) {
      throw py::value_error("a column must be an aligned one-dimensional array");
    }
    const Column view(values.data(), static_cast<std::size_t>(values.size()),
                      values.strides(0) / item);
    table.push_back(categorical ? view.as_categorical() : view);
  }
  return table;
}

/// Options, with the arrays that they view.
struct HeldOptions {
  Options options;
  PyColumns arrays;
};

/// Runs work(options, with_gil) without the GIL, taking it back now and then for Ctrl-C and
/// progress.
template <class Work>
void interruptibly(Options options, const py::object& progress, const Work& work) {
  without_gil([&](const auto& with_gil) {
    options.on_progress = [&](std::size_t finished) {
      with_gil([&] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        if (!progress.is_none()) progress(finished);
      });
    };
    work(options, with_gil);
  });
}

/// What a batch keeps of each result: a record of a NumPy array.
struct Outcome {
  double log_bf10;
  std::int64_t n;
  double n_effective;
  std::int64_t cautions;
  bool absorbed;
  /// The strength, the correlation and the balanced strength, each with its interval; NaN where
  /// there is none.
  std::array<double, 9> effect;
  /// The numbers of a `bnpci_contrast`, in its order.
  std::array<double, 12> contrast;
};

inline Outcome outcome_of(const Result& result) {
  const auto [s, r, b, c] = plain_effect(result.effect);
  return {result.log_bf10,
          static_cast<std::int64_t>(result.n),
          result.n_effective,
          result.cautions,
          result.absorbed,
          {s.value, s.low, s.high, r.value, r.low, r.high, b.value, b.low, b.high},
          {static_cast<double>(c.kind), static_cast<double>(c.y_is_exposure), c.estimate.value,
           c.estimate.low, c.estimate.high, c.unadjusted, c.levels[0], c.levels[1], c.means[0],
           c.means[1], c.event, c.overlap}};
}

inline Result result_of(const Outcome& outcome, double prior) {
  Result result;
  result.log_bf10 = outcome.log_bf10;
  result.p_dependent = posterior(outcome.log_bf10, prior);
  result.n = static_cast<std::size_t>(outcome.n);
  result.n_effective = outcome.n_effective;
  result.cautions = static_cast<unsigned>(outcome.cautions);
  result.absorbed = outcome.absorbed;
  const auto& e = outcome.effect;
  if (std::isnan(e[0])) return result;
  result.effect = Effect{{e[0], e[1], e[2]}, std::nullopt};
  if (!std::isnan(e[3])) result.effect->correlation = {e[3], e[4], e[5]};
  if (!std::isnan(e[6])) result.effect->balanced_strength = {e[6], e[7], e[8]};
  return result;
}

/// For a search that runs without the GIL. The function and `with_gil` must outlive the result.
template <class WithGil>
auto tests_in_python(const py::function& run_tests, double prior, const WithGil& with_gil) {
  return [&run_tests, prior, &with_gil](const std::vector<Query>& queries) {
    std::vector<Result> results;
    with_gil([&] {
      py::list listed;
      for (const Query& query : queries)
        listed.append(py::make_tuple(query.x, query.y, py::tuple(py::cast(query.z))));
      const py::array_t<Outcome> outcomes = run_tests(listed);
      for (py::ssize_t i = 0; i < outcomes.size(); ++i)
        results.push_back(result_of(outcomes.at(i), prior));
    });
    return results;
  };
}

void bind_blanket(py::module_& module);
void bind_network(py::module_& module);
void bind_search(py::module_& module);
void bind_series(py::module_& module);
void bind_text(py::module_& module);

}  // namespace bnpci::bindings
