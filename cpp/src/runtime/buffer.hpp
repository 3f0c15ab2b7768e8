// Row-length arrays.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>
#include <utility>
#include <vector>

#include "runtime/context.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// Skips the zeroing of new elements, and takes large arrays from the call's arena.
template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class U>
  BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  static bool is_large(std::size_t count) { return count * sizeof(T) >= Arena::least_bytes; }

  T* allocate(std::size_t count) {
    Arena& arena = Context::current().arena();  // first, so that misuse fails on small input too
    if (!is_large(count)) return std::allocator<T>().allocate(count);
    return static_cast<T*>(arena.allocate(count * sizeof(T)));
  }
  void deallocate(T* memory, std::size_t count) {
    if (!is_large(count)) return std::allocator<T>().deallocate(memory, count);
    Context::current().arena().deallocate(memory, count * sizeof(T));
  }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  friend bool operator==(BufferAllocator /*a*/, BufferAllocator /*b*/) { return true; }
  friend bool operator!=(BufferAllocator /*a*/, BufferAllocator /*b*/) { return false; }
};

/// A vector whose `Buffer<T>(n)` leaves plain values uninitialised. It lives within a `Context`.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

template <class T>
Buffer<T> zeros(std::size_t n) {
  Buffer<T> buffer(n);
  for_rows(n, [values = buffer.data()](std::size_t i) { values[i] = 0; });
  return buffer;
}

/// Quicker than the copy constructor, which goes value by value.
template <class T>
Buffer<T> copy_of(const Buffer<T>& buffer) {
  Buffer<T> copy(buffer.size());
  for_spans(copy.size(), [&](std::size_t begin, std::size_t end) {
    std::copy_n(&buffer[begin], end - begin, &copy[begin]);
  });
  return copy;
}

inline Buffer<float> narrowed(const Buffer<double>& values) {
  Buffer<float> narrow(values.size());
  for_rows(values.size(), [out = narrow.data(), in = values.data()](std::size_t i) {
    out[i] = static_cast<float>(in[i]);
  });
  return narrow;
}

template <class T>
void release(Buffer<T>& buffer) {
  Buffer<T>().swap(buffer);
}

}  // namespace bnpci::detail
