// The table of lagged copies.
#include "bnpci/series.hpp"

#include <memory>
#include <optional>

#include "shared.hpp"

namespace bnpci::bindings {
namespace {

using namespace pybind11::literals;

std::unique_ptr<LaggedTable> make_lagged(const PyColumns& series, std::size_t lags, bool instant,
                                         const std::optional<Values>& steps,
                                         const std::optional<Values>& units) {
  const auto view = [](const std::optional<Values>& values) {
    return values ? std::optional(views({{*values, false}})[0]) : std::nullopt;
  };
  const std::vector<Column> table = views(series);
  const SeriesOptions settings{lags, instant, view(steps), view(units)};
  Options omitting;
  omitting.nan_policy = NanPolicy::omit;
  std::unique_ptr<LaggedTable> made;
  interruptibly(omitting, py::none(), [&](const Options& options, const auto&) {
    made = std::make_unique<LaggedTable>(table, settings, options);
  });
  return made;
}

const char* name_of(LaggedColumn::Kind kind) {
  constexpr std::array names{"value", "trend", "season", "cycle", "shift", "unit_mean"};
  return names.at(static_cast<std::size_t>(kind));
}

}  // namespace

void bind_series(py::module_& module) {
  py::class_<LaggedTable>(module, "LaggedTable")
      .def(py::init(&make_lagged), "series"_a, "lags"_a, "instant"_a, "steps"_a, "units"_a)
      .def("terms",
           [](const LaggedTable& table) {
             py::list terms;
             for (const LaggedColumn& t : table.terms())
               terms.append(py::make_tuple(name_of(t.kind), t.series, t.lag, t.differences,
                                           t.period, t.step));
             return terms;
           })
      .def("columns", [](const py::object& self) {
        py::list columns;
        for (const Column& column : self.cast<const LaggedTable&>().columns()) {
          const Values values(static_cast<py::ssize_t>(column.size), column.values, self);
          columns.append(py::make_tuple(values, column.categorical));
        }
        return columns;
      });
}

}  // namespace bnpci::bindings
