// What the bindings of diagrams share.
#pragma once

#include <stdexcept>

#include "diagram/budget.hpp"
#include "python.hpp"

namespace reltool {

// From a number of bytes, or from a function that gives one when it is needed. The caller keeps
// the function alive.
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

void bind_queries(nb::module_& module);

}  // namespace reltool
