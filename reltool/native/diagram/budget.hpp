// A memory budget, and vectors whose allocations count against it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <new>
#include <utility>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

#include "watch.hpp"

namespace reltool {

class Budget {
  public:
    explicit Budget(std::size_t limit) : limit_(limit) {}

    // Measuring the free memory takes longer than a small job, so `ask` is called only once more
    // than 8 MB is needed.
    explicit Budget(std::function<std::size_t()> ask) : limit_(1 << 23), ask_(std::move(ask)) {}

    std::size_t limit() {
        if (ask_) limit_ = std::exchange(ask_, nullptr)();
        return limit_;
    }

    bool covers(double bytes) {
        return bytes <= static_cast<double>(limit_) || bytes <= static_cast<double>(limit());
    }

    void require(double bytes) {
        if (!covers(bytes)) throw OverBudget("over the memory budget");
    }

    void take(std::size_t bytes) {
        require(static_cast<double>(used_) + static_cast<double>(bytes));
        used_ += bytes;
    }

    void give_back(std::size_t bytes) { used_ -= bytes; }

    std::size_t used() const { return used_; }

    void set_limit(std::size_t limit) {
        limit_ = limit;
        ask_ = nullptr;
    }

  private:
    std::size_t limit_, used_ = 0;
    std::function<std::size_t()> ask_;
};

// An allocator that charges a Budget. Unlike the standard one, it leaves new elements
// uninitialized.
template <class T>
struct Counted {
    using value_type = T;
    using propagate_on_container_move_assignment = std::true_type;
    using propagate_on_container_swap = std::true_type;

    Counted(Budget& owner) : budget(&owner) {}
    template <class U>
    Counted(const Counted<U>& other) : budget(other.budget) {}

    T* allocate(std::size_t count) {
        budget->take(count * sizeof(T));
        void* memory = ::operator new(count * sizeof(T));
#if defined(MADV_HUGEPAGE)
        // Hash tables are accessed at random, so with small pages TLB misses dominate the time.
        if (count * sizeof(T) >= std::size_t{1} << 22) {
            const auto page = (reinterpret_cast<std::uintptr_t>(memory) + 4095) & ~4095ull;
            madvise(reinterpret_cast<void*>(page), count * sizeof(T) - 4096, MADV_HUGEPAGE);
        }
#endif
        return static_cast<T*>(memory);
    }

    void deallocate(T* memory, std::size_t count) {
        budget->give_back(count * sizeof(T));
        ::operator delete(memory);
    }

    template <class U>
    void construct(U* place) {
        ::new (static_cast<void*>(place)) U;
    }

    friend bool operator==(const Counted& a, const Counted& b) { return a.budget == b.budget; }
    friend bool operator!=(const Counted& a, const Counted& b) { return a.budget != b.budget; }

    Budget* budget;
};

template <class T>
using Buffer = std::vector<T, Counted<T>>;

// Resizes a buffer and discards its content, so that the old and new storage never coexist.
template <class T>
void reuse(Buffer<T>& buffer, std::size_t size) {
    if (size > buffer.capacity()) {
        buffer = Buffer<T>(buffer.get_allocator());
        buffer.reserve(size + size / 4);
    }
    buffer.resize(size);
}

}  // namespace reltool
