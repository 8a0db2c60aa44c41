//===- Equivalence.cpp - Whether two programs are equal on all inputs -----===//

#include "lavm/Synthesis/Equivalence.h"
#include "Synthesis/SymbolicRun.h"
#include "lavm/Runtime/Decider.h"
#include "lavm/Support/Random.h"
#include "lavm/Support/SourceText.h"
#include "lavm/Syntax/Compile.h"
#include "lavm/Synthesis/Examples.h"

#include <fmt/format.h>

#include <condition_variable>
#include <thread>

using namespace lavm;
using namespace lavm::synthesis;

static constexpr size_t kTestInputs = 4096;
static constexpr uint64_t kTestBudget = 20'000;
/// Of the test inputs on which a program runs out of budget, this many are
/// decided.
static constexpr unsigned kMostDecided = 32;
static constexpr uint64_t kConfirmingEffort = 4'000'000;
static constexpr size_t kMostLiteralInputs = 16;

std::vector<std::vector<Word>> lavm::makeTestInputs(size_t count,
                                                    uint32_t arity,
                                                    const Machine &machine,
                                                    uint64_t seed) {
  std::vector<std::vector<Word>> inputs(
      count, std::vector<Word>(std::min(arity, machine.inputWords)));
  Random random(seed);
  for (size_t row = 1; row < count; ++row) {
    for (Word &word : inputs[row]) {
      Word edge = (Word(1) << random.below(machine.wordBits)) - random.below(2);
      const Word kinds[] = {random.below(3), random.below(20), random.next(),
                            -random.below(3), edge};
      word = kinds[row % 4 < 3 ? row % 4 : random.below(std::size(kinds))] &
             machine.getWordMask();
    }
  }
  return inputs;
}

namespace {

class Comparer {
public:
  Comparer(const Function &first, const Function &second,
           const EquivalenceOptions &options)
      : functions{&first, &second}, options(options),
        monitor(options.engine.monitor ? *options.engine.monitor
                                       : idleMonitor) {
    compileOrFail(first, options.machine, programs);
    compileOrFail(second, options.machine, programs);
    machine = options.machine.resolve(programs.getNeeds());
    arity = machine.isPacked() ? 0 : programs.getNeeds().inputArity;
    if (arity > machine.inputWords)
      fail("a program reads {}, but the machine's input tape holds {}",
           countOf(arity, "input"), machine.inputWords);
  }

  Comparison run() {
    if (getProgram(0).getWords() == getProgram(1).getWords())
      return {Verdict::Equivalent, {}, "they compile to the same words"};
    try {
      std::optional<Comparison> found = test();
      return found ? *found : prove();
    } catch (const Interrupted &) {
      return stopped();
    } catch (const z3::exception &error) {
      return monitor.isStopRequested()
                 ? stopped()
                 : Comparison{
                       Verdict::Unknown,
                       {},
                       fmt::format("the solver gave up: {}", error.msg())};
    }
  }

private:
  static Comparison stopped() {
    return {
        Verdict::Unknown, {}, "the time ran out, or the search was stopped"};
  }

  ProgramRef getProgram(size_t index) const {
    return index == 0 ? programs.front() : *++programs.begin();
  }

  /// Runs both programs with no budget.
  std::optional<Comparison> confirm(const std::vector<Word> &input) {
    Decider decider(machine, {kConfirmingEffort}, &monitor);
    std::string outcomes[2];
    for (size_t index : {0, 1}) {
      Decision decision = decider.decide({getProgram(index), input});
      if (decision.status == Status::Unknown)
        return std::nullopt;
      outcomes[index] =
          decision.status == Status::Halted
              ? fmt::format("gives [{}]", fmt::join(decision.output, ", "))
              : "never halts";
    }
    if (outcomes[0] == outcomes[1])
      return std::nullopt;
    return Comparison{Verdict::Different, input,
                      fmt::format("the first {}, and the second {}",
                                  outcomes[0], outcomes[1])};
  }

  std::optional<Comparison> test() {
    std::vector<std::vector<Word>> inputs = makeTestInputs(
        std::clamp<size_t>((1 << 22) / (arity + 1), 4, kTestInputs), arity,
        machine, options.seed);
    // A program's own numbers are where it is most likely to make an exception.
    std::set<Word> literals =
        getLiterals(functions[0]->body, machine.getWordMask());
    literals.merge(getLiterals(functions[1]->body, machine.getWordMask()));
    while (literals.size() > kMostLiteralInputs)
      literals.erase(literals.begin());
    for (Word literal : literals)
      inputs.emplace(inputs.begin() + 1, arity, literal);
    EngineOptions engineOptions = options.engine;
    engineOptions.maxSteps = std::min(engineOptions.maxSteps, kTestBudget);
    engineOptions.detail = Detail::Output;
    engineOptions.expectedJobs = 2 * inputs.size();
    std::vector<Job> jobs;
    for (size_t index : {0, 1})
      for (const std::vector<Word> &input : inputs)
        jobs.push_back({getProgram(index), input});
    Results results;
    createEngine(machine, engineOptions)->run(jobs, results);

    unsigned decided = 0;
    for (size_t row = 0; row < inputs.size(); ++row) {
      Result first = results[row], second = results[inputs.size() + row];
      bool bothHalted =
          first.status == Status::Halted && second.status == Status::Halted;
      if (bothHalted ? std::ranges::equal(first.output, second.output)
                     : decided++ >= kMostDecided)
        continue;
      if (std::optional<Comparison> difference = confirm(inputs[row]))
        return difference;
    }
    return std::nullopt;
  }

  /// Returns an input for which `condition` holds, if there is one. Throws if
  /// it cannot tell.
  std::optional<std::vector<Word>> solve(const z3::expr &condition,
                                         const Terms &terms) const {
    if (condition.is_false())
      return std::nullopt;
    z3::context &context = condition.ctx();
    z3::solver solver(context, "QF_BV");
    solver.set("ctrl_c", false);
    solver.set("rlimit", options.solverResources);
    solver.add(condition);
    std::jthread watcher([&](const std::stop_token &solved) {
      std::mutex mutex;
      std::unique_lock lock(mutex);
      for (std::condition_variable_any pause; !solved.stop_requested();
           pause.wait_for(lock, solved, std::chrono::milliseconds(20),
                          [] { return false; }))
        if (monitor.isStopRequested())
          context.interrupt();
    });
    z3::check_result result = solver.check();
    watcher = {};
    if (result == z3::unknown)
      throw z3::exception(solver.reason_unknown().c_str());
    if (result == z3::unsat)
      return std::nullopt;
    std::vector<Word> input(arity);
    for (uint32_t index = 0; index < arity; ++index)
      input[index] = solver.get_model()
                         .eval(terms.getInput(index), /*model_completion=*/true)
                         .get_numeral_uint64();
    return input;
  }

  Comparison prove() {
    z3::set_param("memory_max_size",
                  std::to_string(options.solverMemoryMiB).c_str());
    z3::context context;
    Terms terms(context, machine, arity);
    SymbolicResult first = runSymbolically(
        *functions[0], machine, options.unroll, context, terms, monitor);
    SymbolicResult second = runSymbolically(
        *functions[1], machine, options.unroll, context, terms, monitor);

    Formula differs =
        context.bool_val(first.output.size() != second.output.size());
    for (size_t index = 0;
         index < std::min(first.output.size(), second.output.size()); ++index)
      if (Polynomial difference =
              terms.add(first.output[index], second.output[index], -1);
          !terms.vanishes(difference))
        differs = differs || terms.isNonZero(difference);
    z3::expr isCutShort = first.isCutShort.is_false()
                              ? second.isCutShort
                              : first.isCutShort || second.isCutShort;
    if (differs.is_false() && isCutShort.is_false())
      return {
          Verdict::Equivalent, {}, "their outputs are the same polynomials"};

    // This question is the easier one, and its input is a likely place for a
    // difference.
    std::optional<std::vector<Word>> longInput = solve(isCutShort, terms);
    if (std::optional<Comparison> difference =
            longInput ? confirm(*longInput) : std::nullopt)
      return *difference;
    if (std::optional<std::vector<Word>> input =
            solve(differs && !isCutShort, terms))
      return confirm(*input).value_or(Comparison{
          Verdict::Unknown,
          {},
          "the solver found a difference that running both did not confirm"});
    if (longInput)
      return {
          Verdict::Unknown,
          {},
          fmt::format(
              "they agree wherever their loops end within the bounds, but on "
              "some inputs they do not: {} "
              "turns that depend on the input (--unroll), and {} that do not",
              options.unroll, kMostKnownTurns)};
    return {Verdict::Equivalent,
            {},
            "the solver proved that no input tells them apart"};
  }

  const Function *functions[2];
  const EquivalenceOptions &options;
  Monitor idleMonitor;
  Monitor &monitor;
  ProgramList programs;
  Machine machine;
  uint32_t arity = 0;
};

} // namespace

Comparison lavm::compare(const Function &first, const Function &second,
                         const EquivalenceOptions &options) {
  return Comparer(first, second, options).run();
}
