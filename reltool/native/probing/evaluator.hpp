// Evaluates a circuit as far as its functions' verdicts are known, and traces the reasons.
#pragma once

#include <memory>
#include <utility>

#include "probing/verdicts.hpp"

namespace reltool::probing {

// The constant wires.
inline constexpr int kAlways = -1, kNever = -2;

// A call that is wanted: of which function, by its number, and with which of its inputs down.
using Request = std::pair<int, Mask>;

inline void add_new(std::vector<Request>& requests, Request request) {
    if (std::find(requests.begin(), requests.end(), request) != requests.end()) return;
    requests.push_back(std::move(request));
}

// The first wires are the components, and each gate adds one. The last wire is the system's.
class Evaluator {
  public:
    explicit Evaluator(int component_count);
    Evaluator(const Evaluator&) = delete;

    int add(std::unique_ptr<Judge> judge, const Ints& inputs);
    // Functions are numbered as they are first added. Their verdicts must outlive the evaluator.
    int add_function(Verdicts& verdicts, const Ints& inputs);

    int component_count() const { return component_count_; }
    int wire_count() const { return component_count_ + size_of(gates_); }
    bool is_monotone() const { return monotone_; }
    const Verdicts& function(int number) const { return *functions_.at(number); }
    // The calls that its functions have answered.
    std::size_t calls() const;
    // The components that a function depends on.
    Mask read_by(int function) const;

    // The system's verdict while exactly the components in `down` are. The reasons hold as few of
    // the `loose` components as can be managed.
    Verdict evaluate(const Mask& down, const Mask& loose);
    // The same for a state whose verdict was unknown after so many calls, which is quicker.
    Verdict evaluate_again(const Mask& down, const Mask& loose, std::size_t calls);

    // The rest is about the last evaluation. The components whose states alone decide its verdict:
    const Mask& reasons() const { return reasons_; }
    std::uint64_t work() const { return work_; }
    // Whether every gate that counted gave its reasons as a witness.
    bool witnessed() const { return witnessed_; }
    // Where the verdict is unknown, a call that it waits for.
    Request request() const;
    // The calls that would test a function's verdicts, or just its failures, that were only
    // inferred.
    std::vector<Request> inferred(int function, bool failing_only) const;

  private:
    // Inputs that follow each other, and read wires that follow each other.
    struct Run {
        int input, wire, length;
    };
    struct Gate {
        Judge* judge;
        int function;  // its number, or -1 if the judge is not a function
        int size;
        std::vector<Run> runs;
        Mask never;  // the inputs that are always down
        // Of the last evaluation:
        Mask down, unknown, loose, reasons;
        Judgement judgement;
        bool waits;  // whether some input was unknown
    };

    int add(Judge* judge, int function, const Ints& inputs);
    void judge(Gate& gate, bool any_unknown);
    void trace(Mask Gate::* inputs) const;

    int component_count_;
    std::vector<std::unique_ptr<Judge>> owned_;
    std::vector<Verdicts*> functions_;
    int function_gates_ = 0;
    std::vector<Gate> gates_;
    Mask down_, unknown_, loose_;  // by wire
    mutable Mask traced_;          // by wire
    Mask reasons_;
    bool monotone_ = true, witnessed_ = true;
    std::uint64_t work_ = 0;  // of the last evaluation
};

}  // namespace reltool::probing
