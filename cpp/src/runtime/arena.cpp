#include "runtime/arena.hpp"

#include <algorithm>
#include <functional>
#include <new>
#include <utility>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace bnpci::detail {
namespace {

constexpr std::size_t cache_line = 64;

std::size_t whole_lines(std::size_t bytes) {
  return (bytes + cache_line - 1) / cache_line * cache_line;
}

template <class Spans>
auto first_after(Spans& spans, const char* address) {
  return std::partition_point(spans.begin(), spans.end(), [=](const auto& span) {
    return std::less<const char*>()(span.start, address);
  });
}

}  // namespace

void* Arena::allocate(std::size_t bytes) {
  bytes = whole_lines(bytes);
  const std::scoped_lock lock(mutex_);
  unused_.reserve(arrays_ + chunks_.size() + 2);  // so that `deallocate` needs no memory
  const auto first_fit = [&] {
    return std::find_if(unused_.begin(), unused_.end(),
                        [=](const Span& span) { return span.size >= bytes; });
  };
  if (first_fit() == unused_.end()) {
    // Room for several arrays lets small ones and large ones share pages. Untouched pages are free.
    try {
      add_chunk(8 * (bytes + cache_line));
    } catch (const std::bad_alloc&) {
      add_chunk(bytes);
    }
  }
  const auto span = first_fit();
  char* memory = span->start;
  *span = {memory + bytes, span->size - bytes};
  if (span->size == 0) unused_.erase(span);
  ++arrays_;
  return memory;
}

void Arena::deallocate(void* memory, std::size_t bytes) noexcept {
  const std::scoped_lock lock(mutex_);
  const Span freed{static_cast<char*>(memory), whole_lines(bytes)};
  const auto span = unused_.insert(first_after(unused_, freed.start), freed);
  const auto merge_next = [&](auto first) {
    const auto next = first + 1;
    if (next == unused_.end() || first->start + first->size != next->start) return;
    first->size += next->size;
    unused_.erase(next);
  };
  const auto place = span - unused_.begin();
  merge_next(span);
  if (place > 0) merge_next(unused_.begin() + place - 1);
  --arrays_;
}

void Arena::add_chunk(std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{1} << 21U;
  const std::size_t alignment = bytes >= huge_page ? huge_page : cache_line;
  std::size_t room = bytes + alignment;
  Chunk chunk(new char[room]);  // make_unique would clear it
  chunks_.push_back(std::move(chunk));
  void* start = chunks_.back().get();
  std::align(alignment, bytes, start, room);
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page) madvise(start, bytes, MADV_HUGEPAGE);  // far fewer page faults
#endif
  char* first = static_cast<char*>(start);
  unused_.insert(first_after(unused_, first), {first, bytes});
}

}  // namespace bnpci::detail
