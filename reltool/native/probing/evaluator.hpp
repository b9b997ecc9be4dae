// Evaluates a circuit in three-valued logic, as far as the known results of its user functions
// allow, and finds the components that decide the result.
#pragma once

#include <memory>
#include <utility>

#include "probing/verdicts.hpp"

namespace reltool::probing {

// The constant wires.
inline constexpr int kAlways = -1, kNever = -2;

// A call that is needed: the function's number, and which of its inputs are down.
using Request = std::pair<int, Mask>;

inline void add_new(std::vector<Request>& requests, Request request) {
    if (std::find(requests.begin(), requests.end(), request) != requests.end()) return;
    requests.push_back(std::move(request));
}

// The first wires are the components, and each gate adds one. The last wire is the system's output.
class Evaluator {
  public:
    explicit Evaluator(int component_count);
    Evaluator(const Evaluator&) = delete;

    int add(std::unique_ptr<Judge> judge, const Ints& inputs);
    // Functions are numbered in order of first use. `verdicts` must outlive the evaluator.
    int add_function(Verdicts& verdicts, const Ints& inputs);

    int component_count() const { return component_count_; }
    int wire_count() const { return component_count_ + size_of(gates_); }
    bool is_monotone() const { return monotone_; }
    const Verdicts& function(int number) const { return *functions_.at(number); }
    // The total number of calls that the functions have answered.
    std::size_t calls() const;
    // The components that a function depends on.
    Mask read_by(int function) const;

    // The system's verdict when exactly the components in `down` are down. The reasons include as
    // few `loose` components as practical.
    Verdict evaluate(const Mask& down, const Mask& loose);
    // A faster evaluate() for a state whose verdict was unknown after the first `calls` calls.
    Verdict evaluate_again(const Mask& down, const Mask& loose, std::size_t calls);

    // This and the following describe the last evaluation. The reasons are components whose states
    // alone decide the verdict.
    const Mask& reasons() const { return reasons_; }
    std::uint64_t work() const { return work_; }
    // Whether every gate that contributed to the verdict had a witness as its reasons.
    bool witnessed() const { return witnessed_; }
    // If the verdict is unknown, a call that it depends on.
    Request request() const;
    // The calls that would check a function's inferred verdicts, or only its inferred failures.
    std::vector<Request> inferred(int function, bool failing_only) const;

  private:
    // Consecutive inputs that read consecutive wires.
    struct Run {
        int input, wire, length;
    };
    struct Gate {
        Judge* judge;
        int function;  // the function's number, or -1 for a built-in gate
        int size;
        std::vector<Run> runs;
        Mask never;  // the inputs that are always down
        // The remaining fields describe the last evaluation.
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
    Mask down_, unknown_, loose_;  // indexed by wire
    mutable Mask traced_;          // indexed by wire
    Mask reasons_;
    bool monotone_ = true, witnessed_ = true;
    std::uint64_t work_ = 0;  // the cost of the last evaluation
};

}  // namespace reltool::probing
