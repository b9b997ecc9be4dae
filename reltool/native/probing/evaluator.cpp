// Three-valued evaluation of a circuit with user functions (see evaluator.hpp).
#include "probing/evaluator.hpp"

#include <stdexcept>

namespace reltool::probing {

Evaluator::Evaluator(int component_count)
    : component_count_(component_count), reasons_(words_for(component_count)) {}

int Evaluator::add(std::unique_ptr<Judge> judge, const Ints& inputs) {
    return add(owned_.emplace_back(std::move(judge)).get(), -1, inputs);
}

int Evaluator::add_function(Verdicts& verdicts, const Ints& inputs) {
    if (verdicts.size() != size_of(inputs)) throw std::invalid_argument("unequal lengths");
    const auto number =
        std::find(functions_.begin(), functions_.end(), &verdicts) - functions_.begin();
    if (number == size_of(functions_)) functions_.push_back(&verdicts);
    ++function_gates_;
    return add(&verdicts, static_cast<int>(number), inputs);
}

int Evaluator::add(Judge* judge, int function, const Ints& inputs) {
    const Mask none(words_for(size_of(inputs)));
    Gate gate{judge, function, size_of(inputs), {}, none, none, none, none, none, {}, false};
    for (int input = 0; input < gate.size; ++input) {
        const int wire = inputs[input];
        if (wire < kNever || wire >= wire_count()) throw std::invalid_argument("no such wire");
        if (wire == kNever) insert(gate.never, input);
        if (wire < 0) continue;
        if (input > 0 && wire > 0 && inputs[input - 1] == wire - 1) {
            ++gate.runs.back().length;
        } else {
            gate.runs.push_back({input, wire, 1});
        }
    }
    monotone_ &= judge->is_monotone();
    gates_.push_back(std::move(gate));
    for (Mask* wires : {&down_, &unknown_, &loose_, &traced_}) {
        wires->resize(words_for(wire_count()));
    }
    return wire_count() - 1;
}

std::size_t Evaluator::calls() const {
    std::size_t count = 0;
    for (const Verdicts* function : functions_) count += function->calls().size();
    return count;
}

Mask Evaluator::read_by(int function) const {
    Mask read(words_for(wire_count()));
    for (int wire = wire_count() - 1; wire >= component_count_; --wire) {
        const Gate& gate = gates_[wire - component_count_];
        if (gate.function != function && !has(read, wire)) continue;
        const Mask all = inverse(Mask(gate.down.size()), gate.size);
        for (const Run& run : gate.runs) add_bits(all, run.input, run.length, read, run.wire);
    }
    Mask components(reasons_.size());
    add_bits(read, 0, component_count_, components, 0);
    return components;
}

Verdict Evaluator::evaluate(const Mask& down, const Mask& loose) {
    std::fill(std::copy(down.begin(), down.end(), down_.begin()), down_.end(), 0);
    std::fill(std::copy(loose.begin(), loose.end(), loose_.begin()), loose_.end(), 0);
    clear(unknown_);
    work_ = 0;
    int wire = component_count_;
    bool any_unknown = false;
    for (Gate& gate : gates_) {
        judge(gate, any_unknown);
        if (gate.judgement.verdict == Verdict::kFails) insert(down_, wire);
        if (gate.judgement.verdict == Verdict::kUnknown) {
            insert(unknown_, wire);
            any_unknown = true;
        }
        if (meet(gate.reasons.data(), gate.loose)) insert(loose_, wire);
        ++wire;
    }
    const Verdict verdict = gates_.back().judgement.verdict;
    if (verdict == Verdict::kUnknown) return verdict;
    trace(&Gate::reasons);
    clear(reasons_);
    add_bits(traced_, 0, component_count_, reasons_, 0);
    witnessed_ = true;
    for (wire = component_count_; wire < wire_count(); ++wire) {
        if (has(traced_, wire)) witnessed_ &= gates_[wire - component_count_].judgement.witnessed;
    }
    return verdict;
}

Verdict Evaluator::evaluate_again(const Mask& down, const Mask& loose, std::size_t calls) {
    // With several function gates, it is not known which of them made the verdict unknown.
    if (function_gates_ != 1) return evaluate(down, loose);
    struct Heeding {
        Verdicts* function;
        ~Heeding() { function->heed_from(0); }
    } heeding{functions_.front()};
    heeding.function->heed_from(static_cast<int>(calls));
    return evaluate(down, loose);
}

void Evaluator::judge(Gate& gate, bool any_unknown) {
    gate.down = gate.never;
    for (Mask* inputs : {&gate.unknown, &gate.loose, &gate.reasons}) clear(*inputs);
    for (const Run& run : gate.runs) {
        add_bits(down_, run.wire, run.length, gate.down, run.input);
        add_bits(loose_, run.wire, run.length, gate.loose, run.input);
        if (any_unknown) add_bits(unknown_, run.wire, run.length, gate.unknown, run.input);
    }
    work_ += 40 + 10 * (gate.runs.size() + gate.down.size());
    const auto verdict = [&](const Mask& down) {
        clear(gate.reasons);
        gate.judgement = gate.judge->judge(down, gate.loose, gate.reasons);
        work_ += gate.judgement.work;
        return gate.judgement.verdict;
    };
    gate.waits = any_unknown && meet(gate.unknown.data(), gate.unknown);
    if (!gate.waits) {
        verdict(gate.down);
        return;
    }
    // A monotone gate is decided if it fails with its unknown inputs up, or works with them down.
    if (gate.judge->is_monotone()) {
        if (verdict(gate.down) == Verdict::kFails) return;
        Mask worst = gate.down;
        add_bits(gate.unknown, 0, gate.size, worst, 0);
        if (verdict(worst) == Verdict::kWorks) return;
    }
    gate.judgement.verdict = Verdict::kUnknown;
}

// Marks the wires reachable backwards from the output, through the given inputs of each gate.
void Evaluator::trace(Mask Gate::* inputs) const {
    clear(traced_);
    insert(traced_, wire_count() - 1);
    for (int wire = wire_count() - 1; wire >= component_count_; --wire) {
        if (!has(traced_, wire)) continue;
        const Gate& gate = gates_[wire - component_count_];
        for (const Run& run : gate.runs) {
            add_bits(gate.*inputs, run.input, run.length, traced_, run.wire);
        }
    }
}

Request Evaluator::request() const {
    trace(&Gate::unknown);
    // The first marked gate has no unknown input, so it must be a function that needs a call.
    int wire = component_count_;
    while (!has(traced_, wire)) ++wire;
    const Gate& gate = gates_[wire - component_count_];
    return {gate.function, gate.down};
}

std::vector<Request> Evaluator::inferred(int function, bool failing_only) const {
    std::vector<Request> requests;
    for (const Gate& gate : gates_) {
        const Verdict verdict = gate.judgement.verdict;
        if (gate.function != function || gate.waits || verdict == Verdict::kUnknown) continue;
        if ((verdict == Verdict::kFails || !failing_only) &&
            functions_[gate.function]->call_with(gate.down) < 0) {
            requests.emplace_back(gate.function, gate.down);
        }
    }
    return requests;
}

}  // namespace reltool::probing
