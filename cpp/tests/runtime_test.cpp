#include <map>
#include <random>
#include <set>
#include <stdexcept>

#include "call.hpp"
#include "runtime/buffer.hpp"
#include "support.hpp"

namespace bnpci::detail {
namespace {

TEST_CASE("arena") {
  Arena arena;
  std::mt19937 random(0);
  std::map<char*, std::size_t> live;
  std::set<std::uintptr_t> pages;
  for (int step = 0; step < 5000; ++step) {
    if (live.size() == 8) {
      const auto victim = std::next(live.begin(), static_cast<int>(random() % 8));
      arena.deallocate(victim->first, victim->second);
      live.erase(victim);
    }
    const std::size_t bytes = Arena::least_bytes + random() % Arena::least_bytes;
    const auto [entry, is_new] = live.emplace(static_cast<char*>(arena.allocate(bytes)), bytes);
    entry->first[0] = entry->first[bytes - 1] = 1;
    REQUIRE_MESSAGE(is_new, "a new address");
    const char* end = nullptr;
    for (const auto& [start, size] : live) {
      REQUIRE_MESSAGE(!std::less<const char*>()(start, end), "arrays do not overlap");
      end = start + size;
    }
    pages.insert(reinterpret_cast<std::uintptr_t>(entry->first) / Arena::least_bytes);
  }
  REQUIRE_MESSAGE(pages.size() < 40, "freed memory is used again");
}

TEST_CASE("misuse fails on small input") {
  CHECK_THROWS_AS_MESSAGE(Buffer<double>(1), std::logic_error, "a buffer outside a call");
  const Call outer;
  const Context* current = &Context::current();
  {
    const Call inner;
  }
  REQUIRE_MESSAGE(&Context::current() == current, "an inner call gives way to the outer one");
}

}  // namespace
}  // namespace bnpci::detail
