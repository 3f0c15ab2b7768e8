// Row-length arrays.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <utility>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace bnpci::detail {

/// Skips the zeroing of new elements, and asks for huge pages: on large input, page faults
/// would otherwise cost more than filling the array.
template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class U>
  BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    T* memory = std::allocator<T>().allocate(count);
#ifdef MADV_HUGEPAGE
    constexpr std::size_t page = 4096;
    void* start = memory;
    std::size_t bytes = count * sizeof(T);
    if (bytes >= 1024 * page && std::align(page, page, start, bytes) != nullptr) {
      madvise(start, bytes, MADV_HUGEPAGE);
    }
#endif
    return memory;
  }
  void deallocate(T* memory, std::size_t count) { std::allocator<T>().deallocate(memory, count); }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  friend bool operator==(BufferAllocator /*a*/, BufferAllocator /*b*/) { return true; }
  friend bool operator!=(BufferAllocator /*a*/, BufferAllocator /*b*/) { return false; }
};

/// A vector whose `Buffer<T>(n)` leaves plain values uninitialised.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

template <class T>
void release(Buffer<T>& buffer) {
  Buffer<T>().swap(buffer);
}

}  // namespace bnpci::detail
