// Numbers the members of a Python list of sets, at a few nanoseconds each.
#pragma once

#include <cstdint>
#include <vector>

#include "bits.hpp"
#include "python.hpp"

namespace reltool::lists {

// A long list names the same few objects again and again, so most are known by their address, and
// only the rest are hashed and compared by Python.
class MemberNumbers {
  public:
    explicit MemberNumbers(nb::handle numbers) : numbers_(numbers) {}

    // `numbers[member]` for each member of each row.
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
        nb::object member;  // held, so that no other object can get its address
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
