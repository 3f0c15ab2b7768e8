// Converts arguments and releases the GIL, nothing else.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bnpci/bnpci.hpp"
#include "capi.hpp"
#include "data/checksum.hpp"
#include "gil.hpp"

namespace py = pybind11;
using namespace pybind11::literals;

namespace {

using Values = py::array_t<double, 0>;
using PyColumns = std::vector<std::pair<Values, bool>>;
using PyQuery = std::tuple<std::size_t, std::size_t, std::vector<std::size_t>>;

std::vector<bnpci::Column> views(const PyColumns& columns) {
  constexpr auto item = static_cast<py::ssize_t>(sizeof(double));
  std::vector<bnpci::Column> table;
  for (const auto& [values, categorical] : columns) {
    if (values.ndim() != 1 || values.strides(0) % item != 0) {
      throw py::value_error("a column must be an aligned one-dimensional array");
    }
    const bnpci::Column view(values.data(), static_cast<std::size_t>(values.size()),
                             values.strides(0) / item);
    table.push_back(categorical ? view.as_categorical() : view);
  }
  return table;
}

/// Runs work(options) without the GIL, taking it back now and then for Ctrl-C and progress.
template <class Work>
auto interruptibly(bnpci::Options options, const py::object& progress, const Work& work) {
  decltype(work(options)) result;
  bnpci::without_gil([&](const auto& with_gil) {
    options.on_progress = [&](std::size_t finished) {
      with_gil([&] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        if (!progress.is_none()) progress(finished);
      });
    };
    result = work(options);
  });
  return result;
}

/// Runs work(x, y, z, options), where the columns come in that order.
template <class Work>
auto on_one_test(const PyColumns& columns, const bnpci::Options& options, const Work& work) {
  const std::vector<bnpci::Column> table = views(columns);
  if (table.size() < 2) throw py::value_error("a test needs x and y");
  return interruptibly(options, py::none(), [&](const bnpci::Options& checked) {
    return work(table[0], table[1], std::vector(table.begin() + 2, table.end()), checked);
  });
}

std::tuple<double, double, double> triple(const bnpci::PerModel& value) {
  return {value.x, value.y, value.xy};
}

void bind_options(py::module_& module) {
  py::class_<bnpci::TeymurFilippi>(module, "TeymurFilippi")
      .def(py::init([](std::optional<double> c, double marginal_scale, std::vector<double> rho,
                       std::optional<int> depth, std::optional<int> z_depth, bool gaussian,
                       const std::vector<std::optional<std::pair<double, double>>>& support) {
             const auto partition =
                 gaussian ? bnpci::Partition::gaussian : bnpci::Partition::uniform;
             bnpci::TeymurFilippi method{
                 c, marginal_scale, std::move(rho), depth, z_depth, partition, {}};
             for (const auto& ends : support) {
               method.support.emplace_back();
               if (ends) method.support.back() = bnpci::Support{ends->first, ends->second};
             }
             return method;
           }),
           "c"_a, "marginal_scale"_a, "rho"_a, "depth"_a, "z_depth"_a, "gaussian"_a, "support"_a);

  py::class_<bnpci::Options>(module, "Options")
      .def(py::init([](const std::optional<bnpci::TeymurFilippi>& published, double prior,
                       bool omit, int threads) {
             bnpci::Options options;
             if (published) options.method = *published;
             options.prior = prior;
             options.nan_policy = omit ? bnpci::NanPolicy::omit : bnpci::NanPolicy::raise;
             options.threads = threads;
             return options;
           }),
           "published"_a, "prior"_a, "omit"_a, "threads"_a);
}

void bind_results(py::module_& module) {
  using bnpci::PublishedDetails;
  py::class_<PublishedDetails>(module, "PublishedDetails")
      .def_property_readonly("log_phi", [](const PublishedDetails& d) { return triple(d.log_phi); })
      .def_property_readonly("c", [](const PublishedDetails& d) { return triple(d.c); })
      .def_readonly("depth", &PublishedDetails::depth)
      .def_readonly("z_depth", &PublishedDetails::z_depth);

  py::class_<bnpci::Result>(module, "Result")
      .def_readonly("log_bf10", &bnpci::Result::log_bf10)
      .def_readonly("p_dependent", &bnpci::Result::p_dependent)
      .def_readonly("p_independent", &bnpci::Result::p_independent)
      .def_readonly("n", &bnpci::Result::n)
      .def_readonly("n_dropped", &bnpci::Result::n_dropped)
      .def_readonly("cautions", &bnpci::Result::cautions)
      .def_readonly("published", &bnpci::Result::published);

  py::class_<bnpci::Region>(module, "Region")
      .def_readonly("z_column", &bnpci::Region::z_column)
      .def_readonly("low", &bnpci::Region::low)
      .def_readonly("high", &bnpci::Region::high)
      .def_readonly("n", &bnpci::Region::n)
      .def_readonly("log_bf10", &bnpci::Region::log_bf10);
}

/// What a batch keeps of each result: a record of a NumPy array.
struct Outcome {
  double log_bf10;
  std::int64_t n;
  std::int64_t cautions;
};

py::array_t<Outcome> ci_tests(const PyColumns& columns, const std::vector<PyQuery>& tests,
                              const bnpci::Options& options, const py::object& progress) {
  const std::vector<bnpci::Column> table = views(columns);
  std::vector<bnpci::Query> queries;
  queries.reserve(tests.size());
  for (const auto& [x, y, z] : tests) queries.push_back({x, y, z});
  const auto results = interruptibly(options, progress, [&](const bnpci::Options& checked) {
    return bnpci::ci_tests(table, queries, checked);
  });
  py::array_t<Outcome> outcomes(static_cast<py::ssize_t>(results.size()));
  Outcome* out = outcomes.mutable_data();
  for (const bnpci::Result& result : results) {
    *out++ = {result.log_bf10, static_cast<std::int64_t>(result.n), result.cautions};
  }
  return outcomes;
}

}  // namespace

PYBIND11_MODULE(_core, module, py::mod_gil_not_used()) {
  bind_options(module);
  bind_results(module);
  PYBIND11_NUMPY_DTYPE(Outcome, log_bf10, n, cautions);
  module.attr("OUTCOME") = py::dtype::of<Outcome>();
  module.attr("MAX_ROWS") = bnpci::max_rows;
  module.attr("MAX_Z_COLUMNS") = bnpci::max_z_columns;
  module.attr("MAX_CATEGORIES") = bnpci::max_categories;
  module.attr("MAX_DEPTH") = bnpci::max_depth;
  module.attr("c_api") = py::capsule(&bnpci::c_api, BNPCI_CAPSULE_NAME);
  module.attr("c_api_names") = py::capsule(bnpci::c_api_names.data(), BNPCI_NAMES_CAPSULE_NAME);

  module.def("posterior", py::vectorize(bnpci::posterior), "log_bf10"_a, "prior"_a);
  module.def(
      "checksums",
      [](const PyColumns& columns) {
        std::vector<std::uint64_t> sums;
        for (const bnpci::Column& column : views(columns))
          sums.push_back(bnpci::detail::checksum(column));
        return sums;
      },
      "columns"_a);
  module.def("ci_tests", &ci_tests, "columns"_a, "queries"_a, "options"_a, "progress"_a);
  module.def(
      "ci_test",
      [](const PyColumns& columns, const bnpci::Options& options) {
        return on_one_test(columns, options, bnpci::ci_test);
      },
      "columns"_a, "options"_a);
  module.def(
      "regions",
      [](const PyColumns& columns, const bnpci::Options& options, std::optional<int> depth) {
        return on_one_test(columns, options,
                           [&](const auto&... test) { return bnpci::regions(test..., depth); });
      },
      "columns"_a, "options"_a, "depth"_a);
  module.def(
      "sensitivity",
      [](const PyColumns& columns, const bnpci::Options& options, const std::vector<double>& c,
         const std::vector<double>& rho) {
        return on_one_test(columns, options,
                           [&](const auto& x, const auto& y, const auto& z, const auto& checked) {
                             return bnpci::sensitivity(x, y, z, c, rho, checked);
                           });
      },
      "columns"_a, "options"_a, "c"_a, "rho"_a);
}
