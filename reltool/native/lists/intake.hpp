// Converts the members of a Python list of sets to numbers, at a few nanoseconds each.
#pragma once

#include <cstdint>
#include <vector>

#include "bits.hpp"
#include "python.hpp"

namespace reltool::lists {

// A long list repeats the same few objects, so most are found in a cache keyed by address. Only the
// others need Python's hashing and comparison.
class MemberNumbers {
  public:
    explicit MemberNumbers(nb::handle numbers) : numbers_(numbers) {}

    // numbers[member] for each member of each row, in one flat vector.
    std::vector<std::int32_t> of(const nb::list& rows) {
        constexpr std::size_t kAhead = 8;
        std::vector<std::int32_t> found;
        for (std::size_t place = 0; place < rows.size(); ++place) {
            if (place + kAhead < rows.size()) {
                const auto* ahead =
                    reinterpret_cast<char*>(PyList_GET_ITEM(rows.ptr(), place + kAhead));
                for (int line = 0; line < 4; ++line) prefetch(ahead + 64 * line);
            }
            const nb::object row = rows[place];
            if (PyList_CheckExact(row.ptr()) || PyTuple_CheckExact(row.ptr())) {
                for (Py_ssize_t at = 0; at < PySequence_Fast_GET_SIZE(row.ptr()); ++at) {
                    found.push_back(number_of(PySequence_Fast_GET_ITEM(row.ptr(), at)));
                }
            } else {
                for (const nb::handle member : row) found.push_back(number_of(member));
            }
        }
        return found;
    }

  private:
    static constexpr int kBits = 12;

    struct Known {
        nb::object member;  // a strong reference, so that no other object can reuse its address
        std::int32_t number;
    };

    std::int32_t number_of(nb::handle member) {
        Known& known =
            known_[scramble(reinterpret_cast<std::uintptr_t>(member.ptr())) >> (64 - kBits)];
        if (!known.member.is(member)) {
            const nb::object held = nb::borrow(member);
            known = {held, nb::cast<std::int32_t>(numbers_[held])};
        }
        return known.number;
    }

    nb::handle numbers_;
    std::vector<Known> known_ = std::vector<Known>(1 << kBits);
};

}  // namespace reltool::lists
