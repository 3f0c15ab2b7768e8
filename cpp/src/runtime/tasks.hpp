// Sharing work among the threads of the current call.
#pragma once

#include <algorithm>
#include <cstddef>

#include "runtime/context.hpp"

namespace bnpci::detail {

/// Work on fewer rows than this is not worth a thread or a look at the clock.
inline constexpr std::size_t large_rows = 16384;
/// Rows that make one task.
inline constexpr std::size_t block_rows = 4 * large_rows;

/// Reports progress when due, and throws if the call has failed or been cancelled.
inline void check_cancelled() { Context::current().check(); }

/// Runs task(0) .. task(count - 1), on idle threads too if they cover many rows in all.
template <class Task>
void for_tasks(std::size_t count, std::size_t rows, const Task& task) {
  if (rows >= large_rows) {
    Context::current().parallel_for(count, task);
  } else {
    for (std::size_t i = 0; i < count; ++i) task(i);
  }
}

/// Runs two tasks, side by side if they cover many rows.
template <class First, class Second>
void run_both(std::size_t rows, const First& first, const Second& second) {
  for_tasks(2, rows, [&](std::size_t i) { i == 0 ? first() : second(); });
}

inline std::size_t block_count(std::size_t rows) { return (rows + block_rows - 1) / block_rows; }

/// Runs task(begin, end) over blocks of rows.
template <class Task>
void for_blocks(std::size_t rows, const Task& task) {
  for_tasks(block_count(rows), rows,
            [&](std::size_t i) { task(i * block_rows, std::min((i + 1) * block_rows, rows)); });
}

}  // namespace bnpci::detail
