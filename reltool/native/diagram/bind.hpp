// Helpers shared by the Python bindings that need a memory budget or take lists of sets.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "diagram/budget.hpp"
#include "diagram/diagram.hpp"
#include "python.hpp"

namespace reltool {

// `limit` is a number of bytes, or a Python function that returns one on demand. The caller must
// keep that function alive.
inline Budget budget_of(nb::handle limit) {
    if (nb::isinstance<nb::int_>(limit)) return Budget(nb::cast<std::size_t>(limit));
    return Budget([limit] {
        nb::gil_scoped_acquire held;
        return nb::cast<std::size_t>(limit());
    });
}

// Runs work(budget, watch) without the GIL.
template <class Work>
auto budgeted(nb::handle limit, nb::handle tick, Work&& work) {
    Budget budget = budget_of(limit);
    return watched(tick, [&](Watch& watch) { return work(budget, watch); });
}

inline void expect(bool condition, const char* otherwise) {
    if (!condition) throw std::invalid_argument(otherwise);
}

inline bool all_within(const std::vector<int>& values, int least, std::size_t end) {
    return std::all_of(values.begin(), values.end(),
                       [&](int value) { return value >= least && value < static_cast<int>(end); });
}

// Validates a list of sets from Python. Every member must be an index into `numbers`, whose entry
// must be less than `end`.
inline SetList checked_list(Input<std::int32_t> members, Input<std::int64_t> offsets,
                            const std::vector<int>& numbers, std::size_t end) {
    const std::int64_t *first = offsets.data(), *last = first + offsets.size();
    expect(first != last && *first == 0 && std::is_sorted(first, last) &&
               last[-1] == static_cast<std::int64_t>(members.size()),
           "the offsets do not fit the members");
    expect(std::all_of(members.data(), members.data() + members.size(),
                       [&](std::size_t member) {
                           return member < numbers.size() &&
                                  static_cast<std::size_t>(numbers[member]) < end;
                       }),
           "a member is out of range");
    return {members.data(), first, offsets.size() - 1};
}

void bind_queries(nb::module_& module);
void bind_forest(nb::module_& module);

}  // namespace reltool
