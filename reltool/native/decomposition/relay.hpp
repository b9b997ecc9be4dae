// Produces batches on two threads, and consumes them in order on the calling thread.
#pragma once

#include <array>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

namespace reltool::decomposition {

// Either thread may produce a batch, but the caller consumes all of them in sequence, so results do
// not depend on timing.
class Relay {
  public:
    static constexpr std::size_t kPlaces = 8;  // batch n is stored in buffer n % kPlaces

    using Make = std::function<void(std::size_t)>;

    // Everything that `make` uses must outlive the relay, because an exception may leave the helper
    // thread running.
    ~Relay() {
        if (!helper_.joinable()) return;
        {
            const std::lock_guard lock(mutex_);
            closed_ = true;
        }
        wanted_.notify_one();
        helper_.join();
    }

    // Starts the helper thread if necessary. Returns false if the system cannot create one.
    bool start() {
        try {
            if (!helper_.joinable()) helper_ = std::thread([this] { help(); });
        } catch (const std::system_error&) {
            return false;
        }
        return true;
    }

    template <class Use>
    void run(std::size_t count, Make make, Use&& use) {
        std::unique_lock lock(mutex_);
        make_ = std::move(make);
        count_ = count;
        claimed_ = used_ = 0;
        while (used_ < count) {
            wanted_.notify_one();
            while (stages_[used_ % kPlaces] == kAwaited) {
                if (can_claim()) {
                    make_next(lock);
                } else {
                    made_.wait(lock);
                }
            }
            const Stage stage = std::exchange(stages_[used_ % kPlaces], kAwaited);
            lock.unlock();
            // Repeated here, so that the exception reaches the caller.
            if (stage == kFailed) make_(used_);
            use(used_);
            lock.lock();
            ++used_;
        }
    }

  private:
    enum Stage { kAwaited, kMade, kFailed };

    bool can_claim() const { return claimed_ < count_ && claimed_ < used_ + kPlaces; }

    void make_next(std::unique_lock<std::mutex>& lock) {
        const std::size_t number = claimed_++;
        Stage stage = kMade;
        lock.unlock();
        try {
            make_(number);
        } catch (...) {
            stage = kFailed;
        }
        lock.lock();
        stages_[number % kPlaces] = stage;
    }

    void help() {
        std::unique_lock lock(mutex_);
        while (wanted_.wait(lock, [&] { return closed_ || can_claim(); }), !closed_) {
            make_next(lock);
            made_.notify_one();
        }
    }

    std::mutex mutex_;
    std::condition_variable wanted_, made_;
    Make make_;
    std::size_t count_ = 0, claimed_ = 0, used_ = 0;
    std::array<Stage, kPlaces> stages_{};
    bool closed_ = false;
    std::thread helper_;
};

}  // namespace reltool::decomposition
