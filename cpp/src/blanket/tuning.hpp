// Every tuned constant of the search for a Markov blanket, with its reason. Gains are in nats.
#pragma once

#include <cstddef>

namespace bnpci::detail::blanket_tuning {

/// However few columns are left, one more needs a Bayes factor of e.
inline constexpr double min_entry_cost = 1;
/// No blanket at all is so many times as likely as one of any other size. Otherwise one small table
/// of noise in six would have a member.
inline constexpr double empty_blanket_odds = 4;
/// Regression weighs so many columns at once besides those chosen, and the rest in later passes.
inline constexpr std::size_t shortlist = 64;
inline constexpr int max_passes = 8;
/// Of regression, tests of further columns, and tests of those chosen. Two or three are usual.
inline constexpr int max_rounds = 6;
/// Each round tests so many of the columns that regression left out, and so many pairs of them.
inline constexpr std::size_t tested_columns = 12;
inline constexpr std::size_t tested_pairs = 2;
/// Pairs are sought among as many columns as this many products of values allow: a tenth of a
/// second.
inline constexpr double max_pair_work = 3e8;
/// Products are checked against so many of the target's contrasts.
inline constexpr std::size_t interacting_contrasts = 3;
/// A member is compared with so many of the columns that explain at least this share of it.
inline constexpr std::size_t max_rivals = 20;
inline constexpr double min_rival_likeness = 0.02;
/// So many neighbours among so many rows predict so many of those. With more columns, none is near.
inline constexpr std::size_t neighbours = 8;
inline constexpr std::size_t neighbour_rows = 2000;
inline constexpr std::size_t predicted_rows = 1000;
inline constexpr std::size_t max_neighbour_columns = 10;
/// They are sought among so many that are near in the columns which every rival shares.
inline constexpr std::size_t possible_neighbours = 128;
/// What a rival must gain there. Chance gives one that is as good about half of it.
inline constexpr double min_swap_gain = 20;
/// A stand-in must explain this share of a member's ranks or categories. The closest are tested.
inline constexpr double min_stand_in_likeness = 0.5;
inline constexpr std::size_t max_stand_ins = 12;
/// A column all but equals the target if it explains this share of it or of its changes of class,
/// or their strength is its root.
inline constexpr double min_leak_likeness = 0.96;

}  // namespace bnpci::detail::blanket_tuning
