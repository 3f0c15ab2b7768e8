// Reuse of large arrays within one call.
#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <vector>

namespace bnpci::detail {

/// The system allocator gives large arrays back at once, and the system must then clear fresh
/// pages for the next one, which can cost more than filling it. An arena keeps them until the
/// call ends. It is thread safe, and must outlive all that it allocates.
class Arena {
 public:
  /// Smaller arrays are left to the system allocator, which reuses them well.
  static constexpr std::size_t least_bytes = std::size_t{1} << 18U;

  void* allocate(std::size_t bytes);
  void deallocate(void* memory, std::size_t bytes) noexcept;

 private:
  using Chunk = std::unique_ptr<char[]>;  // NOLINT(*-avoid-c-arrays)
  struct Span {
    char* start;
    std::size_t size;
  };

  void add_chunk(std::size_t bytes);

  std::mutex mutex_;
  std::vector<Chunk> chunks_;
  /// In order of address. Neighbours are merged, but a gap keeps those of two chunks apart.
  std::vector<Span> unused_;
  std::size_t arrays_ = 0;
};

}  // namespace bnpci::detail
