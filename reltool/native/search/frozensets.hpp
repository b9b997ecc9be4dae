// Turns a batch of sets into Python's frozensets, one at a time.
#pragma once

#include <stdexcept>
#include <vector>

#include "python.hpp"

namespace reltool::search {

// Neighbours in a batch share most of their members, and Python copies a set much faster than it
// fills one. So one set is kept up to date, and each frozenset is a copy of it.
class Frozensets {
  public:
    Frozensets(nb::tuple names, Input<std::int32_t> members, Input<std::int64_t> offsets)
        : names_(std::move(names)),
          members_(std::move(members)),
          offsets_(std::move(offsets)),
          last_in_(names_.size(), 0) {}

    static PyObject* next_slot(PyObject* self) noexcept {
        try {
            return nb::inst_ptr<Frozensets>(self)->next();
        } catch (const std::out_of_range& error) {
            PyErr_SetString(PyExc_IndexError, error.what());
            return nullptr;
        } catch (const std::bad_alloc&) {
            return PyErr_NoMemory();
        }
    }

  private:
    PyObject* name(std::int32_t member) const { return PyTuple_GET_ITEM(names_.ptr(), member); }

    // Returns null at the end, and when Python has raised an error.
    PyObject* next() {
        if (made_ + 1 >= offsets_.size()) return nullptr;
        const std::int64_t start = offsets_.data()[made_], end = offsets_.data()[made_ + 1];
        if (start < 0 || end < start || static_cast<std::size_t>(end) > members_.size()) {
            throw std::out_of_range("an offset is out of range");
        }
        previous_.swap(current_);
        current_.assign(members_.data() + start, members_.data() + end);
        const std::size_t now = ++made_ + 1;
        for (std::int32_t member : current_) {
            if (static_cast<std::size_t>(member) >= last_in_.size()) {
                made_ = offsets_.size();
                throw std::out_of_range("a member is out of range");
            }
            if (last_in_[member] + 1 < now && PySet_Add(kept_.ptr(), name(member)) < 0) {
                return nullptr;
            }
            last_in_[member] = now;
        }
        for (std::int32_t member : previous_) {
            if (last_in_[member] != now && PySet_Discard(kept_.ptr(), name(member)) < 0) {
                return nullptr;
            }
        }
        PyObject* result = PyFrozenSet_New(kept_.ptr());
        // A set of strings is in no cycle, and millions of tracked ones slow every collection.
        if (result != nullptr) PyObject_GC_UnTrack(result);
        return result;
    }

    nb::tuple names_;
    Input<std::int32_t> members_;
    Input<std::int64_t> offsets_;
    nb::set kept_;
    std::vector<std::int32_t> previous_, current_;
    std::vector<std::size_t> last_in_;  // for each name, one more than the count of sets made then
    std::size_t made_ = 0;
};

}  // namespace reltool::search
