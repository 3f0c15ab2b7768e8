// What the reader of files does byte by byte.
#include <optional>
#include <string>
#include <string_view>

#include "data/dates.hpp"
#include "data/lines.hpp"
#include "shared.hpp"

namespace bnpci::bindings {
namespace {

using namespace pybind11::literals;

std::optional<std::tuple<std::size_t, bool, std::size_t, std::vector<std::size_t>>> regular_lines(
    const py::bytes& text, char delimiter, std::size_t cells,
    const std::vector<std::string>& suspects) {
  const std::string_view view = text;
  std::optional<detail::RegularLines> found;
  without_gil(
      [&](const auto&) { found = detail::regular_lines(view, delimiter, cells, suspects); });
  if (!found) return std::nullopt;
  return std::tuple(found->count, found->padded, found->bytes, found->breaks);
}

std::vector<std::vector<py::bytes>> words_by_column(const py::bytes& text, char delimiter,
                                                    const std::vector<bool>& wanted) {
  const std::string_view view = text;
  std::vector<std::set<std::string>> found;
  without_gil([&](const auto&) { found = detail::words_by_column(view, delimiter, wanted); });
  std::vector<std::vector<py::bytes>> words;
  words.reserve(found.size());
  for (const std::set<std::string>& own : found) words.emplace_back(own.begin(), own.end());
  return words;
}

py::array_t<std::int64_t> fixed_dates(const py::bytes& texts, std::size_t width,
                                      const std::string& shape,
                                      const std::array<std::size_t, 3>& starts) {
  const std::string_view view = texts;
  const std::size_t count = width == 0 ? 0 : view.size() / width;
  py::array_t<std::int64_t> values(static_cast<py::ssize_t>(count));
  without_gil([&, out = values.mutable_data()](const auto&) {
    for (std::size_t i = 0; i < count; ++i)
      out[i] = detail::microseconds(view.substr(i * width, width), {shape, starts});
  });
  return values;
}

}  // namespace

void bind_text(py::module_& module) {
  module.def("regular_lines", regular_lines, "text"_a, "delimiter"_a, "cells"_a, "suspects"_a);
  module.def("words_by_column", words_by_column, "text"_a, "delimiter"_a, "wanted"_a);
  module.def("fixed_dates", fixed_dates, "texts"_a, "width"_a, "shape"_a, "starts"_a);
}

}  // namespace bnpci::bindings
