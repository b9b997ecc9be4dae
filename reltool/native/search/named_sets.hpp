// Python iterators that turn a batch of sets into frozensets or tuples of component names.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bits.hpp"
#include "python.hpp"

namespace reltool::search {

class NamedSets {
  public:
    NamedSets(nb::tuple names, Input<std::int32_t> members, Input<std::int64_t> offsets,
              nb::object refusal)
        : names_(std::move(names)),
          members_(std::move(members)),
          offsets_(std::move(offsets)),
          refusal_(std::move(refusal)) {}

    // Raises the out-of-memory exception. It is created in advance, since there may be no memory
    // for it when it is needed.
    void refuse() const {
        PyErr_SetObject(reinterpret_cast<PyObject*>(Py_TYPE(refusal_.ptr())), refusal_.ptr());
    }

  protected:
    struct Span {
        const std::int32_t* first = nullptr;
        std::ptrdiff_t size = 0;

        bool begins_with(Span other) const {
            return size >= other.size && std::equal(other.first, other.first + other.size, first);
        }
    };

    bool finished() const { return made_ + 1 >= offsets_.size(); }

    Span set_at(std::size_t index) const {
        if (index + 1 >= offsets_.size()) return {};
        const std::int64_t start = offsets_.data()[index], end = offsets_.data()[index + 1];
        if (start < 0 || end < start || static_cast<std::size_t>(end) > members_.size()) {
            throw std::out_of_range("an offset is out of range");
        }
        return {members_.data() + start, static_cast<std::ptrdiff_t>(end - start)};
    }

    std::size_t name_count() const { return names_.size(); }

    PyObject* name_of(std::int32_t member) const {
        if (member < 0 || member >= PyTuple_GET_SIZE(names_.ptr())) {
            throw std::out_of_range("a member is out of range");
        }
        return PyTuple_GET_ITEM(names_.ptr(), member);
    }

    std::size_t made_ = 0;

  private:
    nb::tuple names_;
    Input<std::int32_t> members_;
    Input<std::int64_t> offsets_;
    nb::object refusal_;  // the exception raised in place of MemoryError
};

// Consecutive sets often share a prefix, and Python copies a set faster than it fills one. The
// shared prefix (the stem) is therefore kept as a set, and the remaining members are added to a
// copy.
class Frozensets : public NamedSets {
  public:
    using NamedSets::NamedSets;

    // The next set, or a null object at the end.
    nb::object next() {
        if (finished()) return {};
        const Span set = set_at(made_++);
        if (set.size - stem_members_.size > kLongestTip || !set.begins_with(stem_members_)) {
            const Span stem{set.first, set.size - kTip};
            const bool pays = stem.size >= kLeastStem && set_at(made_).begins_with(stem);
            // The stem is itself a copy, so that its hash table has the same size as those of its
            // copies. CPython copies fastest between tables of equal size.
            stem_ = pays ? nb::steal(PySet_New(joined({}, stem).ptr())) : nb::object();
            if (pays && !stem_.is_valid()) throw nb::python_error();
            stem_members_ = pays ? stem : Span();
        }
        nb::object result =
            joined(stem_, {set.first + stem_members_.size, set.size - stem_members_.size});
        // A set of strings cannot be in a reference cycle, and tracking millions of them would slow
        // every garbage collection.
        PyObject_GC_UnTrack(result.ptr());
        return result;
    }

  private:
    static constexpr std::ptrdiff_t kLeastStem = 5, kTip = 7, kLongestTip = 10;

    nb::object joined(nb::handle stem, Span more) const {
        nb::object set = nb::steal(PyFrozenSet_New(stem.ptr()));
        if (!set.is_valid()) throw nb::python_error();
        for (std::ptrdiff_t at = 0; at < more.size; ++at) {
            if (PySet_Add(set.ptr(), name_of(more.first[at])) < 0) throw nb::python_error();
        }
        return set;
    }

    nb::object stem_;
    Span stem_members_;
};

// Each tuple is sorted, so that equal sets give equal tuples. Members are sorted by marking them in
// a bit set, which avoids unpredictable comparisons.
class Tuples : public NamedSets {
  public:
    using NamedSets::NamedSets;

    // The next tuple, or a null object at the end.
    nb::object next() {
        if (finished()) return {};
        const Span set = set_at(made_++);
        nb::object result = nb::steal(PyTuple_New(set.size));
        if (!result.is_valid()) throw nb::python_error();
        Py_ssize_t filled = 0;
        in_order(set, [&](std::int32_t member) {
            PyTuple_SET_ITEM(result.ptr(), filled++, Py_NewRef(name_of(member)));
        });
        if (filled != set.size) throw std::out_of_range("a set has a member twice");
        if (filled > 0) PyObject_GC_UnTrack(result.ptr());
        return result;
    }

  private:
    static constexpr std::size_t kMostWordsForMember = 4;

    template <class Visit>
    void in_order(Span set, Visit visit) {
        const std::int32_t* const end = set.first + set.size;
        if (marks_.size() > kMostWordsForMember * static_cast<std::size_t>(set.size)) {
            sorted_.assign(set.first, end);
            std::sort(sorted_.begin(), sorted_.end());
            for (const std::int32_t member : sorted_) visit(member);
            return;
        }
        for (const std::int32_t* member = set.first; member != end; ++member) {
            const auto bit = static_cast<std::uint32_t>(*member);
            marks_.at(bit / 64) |= std::uint64_t{1} << bit % 64;
        }
        std::int32_t start = 0;
        for (std::uint64_t& word : marks_) {
            for (auto left = std::exchange(word, 0); left != 0; left &= left - 1) {
                visit(start + lowest_bit(left));
            }
            start += 64;
        }
    }

    std::vector<std::uint64_t> marks_ = std::vector<std::uint64_t>((name_count() + 63) / 64);
    std::vector<std::int32_t> sorted_;
};

template <class Sets>
PyObject* next_slot(PyObject* self) noexcept {
    try {
        return nb::inst_ptr<Sets>(self)->next().release().ptr();
    } catch (const std::out_of_range& error) {
        PyErr_SetString(PyExc_IndexError, error.what());
    } catch (const std::bad_alloc&) {
        PyErr_NoMemory();
    } catch (nb::python_error& error) {
        error.restore();
    }
    if (PyErr_ExceptionMatches(PyExc_MemoryError)) nb::inst_ptr<Sets>(self)->refuse();
    return nullptr;
}

}  // namespace reltool::search
