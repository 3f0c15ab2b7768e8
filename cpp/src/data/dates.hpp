// Dates and times of one fixed shape, for the reader of files.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string_view>

namespace bnpci::detail {

/// As in NumPy.
inline constexpr std::int64_t not_a_time = std::numeric_limits<std::int64_t>::min();

struct DateShape {
  /// With 0 for each digit. Any hour starts at 11, and a fraction of a second at 20.
  std::string_view text;
  std::array<std::size_t, 3> starts{};  ///< of the year, the month and the day
};

/// Microseconds since 1970, if the text, before any padding with NUL, has the shape and is real.
inline std::int64_t microseconds(std::string_view text, const DateShape& shape) {
  const std::size_t size = shape.text.size();
  if (text.size() <= size || text[size] != '\0') return not_a_time;
  for (std::size_t i = 0; i < size; ++i) {
    const bool fits =
        shape.text[i] == '0' ? text[i] >= '0' && text[i] <= '9' : text[i] == shape.text[i];
    if (!fits) return not_a_time;
  }
  const auto field = [&](std::size_t start, std::size_t width) {
    std::int64_t value = 0;
    for (std::size_t i = start; i < start + width; ++i)
      value = 10 * value + (i < size && shape.text[i] == '0' ? text[i] - '0' : 0);
    return value;
  };
  // Counted from March, a year ends with its leap day, and five months have 153 days.
  const auto first_day = [](std::int64_t months) {
    const std::int64_t year = (months - 2) / 12;
    return 365 * year + year / 4 - year / 100 + year / 400 + (153 * ((months - 2) % 12) + 2) / 5;
  };
  const std::int64_t year = field(shape.starts[0], 4);
  const std::int64_t month = field(shape.starts[1], 2);
  const std::int64_t months = 12 * year + month - 1;
  const std::int64_t day = first_day(months) + field(shape.starts[2], 2) - 1;
  const std::int64_t hour = field(11, 2);
  const std::int64_t minute = field(14, 2);
  const std::int64_t second = field(17, 2);
  if (year < 1 || month < 1 || month > 12 || day < first_day(months) ||
      day >= first_day(months + 1) || hour > 23 || minute > 59 || second > 59)
    return not_a_time;
  const std::int64_t days = day - first_day(std::int64_t{12} * 1970);
  return (((days * 24 + hour) * 60 + minute) * 60 + second) * 1'000'000 + field(20, 6);
}

}  // namespace bnpci::detail
