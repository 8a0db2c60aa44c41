//===- Synthesizer.cpp - The cheapest program that meets a specification --===//

#include "lavm/Synthesis/Synthesizer.h"
#include "Synthesis/Annealer.h"
#include "Synthesis/Enumerator.h"
#include "Synthesis/Interpolation.h"
#include "lavm/Syntax/Compile.h"

#include <algorithm>
#include <set>

using namespace lavm;
using namespace lavm::synthesis;
using Standing = SynthesisState::Standing;

static constexpr size_t kFirstExamples = 12;
static constexpr size_t kFirstLanes = 4;
static constexpr size_t kExamplesOfAProgram = 256;
static constexpr unsigned kMostHelpers = 16;
/// The largest level that is begun once there is an answer.
static constexpr uint64_t kMostWorkWithAnswer = 60'000'000;
/// What each vocabulary's enumeration may spend for each generation.
static constexpr uint64_t kWorkPerGeneration = 2'000;
static constexpr uint64_t kGenerationsOfPatience = 200;
static constexpr unsigned kSolverResources = 30'000'000;

class Synthesizer::Impl {
public:
  Impl(std::vector<Example> given, std::optional<Function> model, Arity arity,
       const SynthesisOptions &settings)
      : options(settings), like(std::move(model)), examples(std::move(given)),
        machine(options.machine.resolve({0, arity.inputs, arity.outputs})) {
    machine.validate();
    if (machine.isPacked() || arity.inputs > machine.inputWords ||
        arity.outputs > machine.outputWords)
      fail("a program with {} and {} needs a machine that reads "
           "and prints as many, and this is {}",
           countOf(arity.inputs, "input"), countOf(arity.outputs, "output"),
           machine.describe());
    options.engine.monitor =
        options.engine.monitor ? options.engine.monitor : &idleMonitor;
    options.engine.expectedJobs = 0;
    options.engine.detail = Detail::Output;
    options.solverResources = kSolverResources;
    state.best.arity = arity;
    if (like) {
      for (std::vector<Word> &input : makeTestInputs(
               kExamplesOfAProgram, arity.inputs, machine, options.seed))
        examples.push_back({std::move(input)});
      examples = askModel(std::move(examples));
      state.best = *like;
      state.standing = Standing::ProvedEqual;
    }
    guess = interpolate(examples, machine.wordBits);
    chooseVocabularies();
    chooseWorkingExamples();
  }

  bool step() {
    if (state.working.empty())
      return false;
    if (std::optional<Function> polynomial =
            std::exchange(guess, std::nullopt)) {
      if (getCost(polynomial->body, options.cost) < getBound())
        consider(*polynomial);
      return true;
    }
    auto getWork = [](const SynthesisState::Level &level) {
      return level.lastWork *
             std::max<uint64_t>(level.lastWork / level.earlierWork, 8);
    };
    std::optional<size_t> next;
    for (size_t index = 0; index < vocabularies.size(); ++index)
      if (isOpen(index) && (!next || getWork(state.levels[index]) <
                                         getWork(state.levels[*next])))
        next = index;
    uint64_t work = next ? getWork(state.levels[*next]) : UINT64_MAX;
    bool enumerates = next && (!hasAnswer() || work <= kMostWorkWithAnswer);
    bool anneals =
        !hasAnswer() ||
        (hasControlFlow(state.best) &&
         state.generations < state.improvedAt + kGenerationsOfPatience);
    if (enumerates &&
        (!anneals || work <= (state.generations + 500) * kWorkPerGeneration))
      enumerateLevel(*next);
    else if (anneals)
      anneal();
    return enumerates || anneals;
  }

  std::vector<std::string> describe() const {
    if (state.standing == Standing::Nothing)
      return {"No program was tried."};
    constexpr std::string_view kUnits[] = {"statement", "multiplication",
                                           "step"};
    uint64_t cost = getCost(state.best.body, options.cost).first;
    std::vector<std::string> facts = {fmt::format(
        "Cost: {}{}.", countOf(cost, kUnits[unsigned(options.cost)]),
        hasLoop(state.best) && options.cost != CostModel::Statements
            ? fmt::format(", if each loop takes {} turns", kAssumedTurns)
            : "")};
    facts.push_back(
        state.standing == Standing::Closest
            ? "It does NOT fit all the examples; it is the closest that was "
              "found."
        : state.standing == Standing::ProvedEqual
            ? "It is proved equal to the given program."
        : like ? "It fits the given program on every input that was tried, but "
                 "is not proved equal to it."
               : fmt::format("It fits all {} examples.", examples.size()));
    if (state.working.empty())
      facts.emplace_back("Nothing was searched: on every input that was tried, "
                         "the given program runs past --max-steps.");
    if (!hasAnswer() || state.hasDoubts || state.working.empty())
      return facts;
    // The widest vocabulary that is finished says most, and then how far the
    // widest of all got.
    auto isFinished = [&](size_t index) {
      return options.cost == CostModel::Statements &&
             state.levels[index].helpers + getSearchedOutputs() >= cost;
    };
    size_t widest = vocabularies.size() - 1, finished = widest;
    while (finished != 0 && !isFinished(finished))
      --finished;
    if (isFinished(finished))
      facts.push_back(fmt::format(
          "{} straight-line program over {} is cheaper.",
          vocabularies[finished].admits(state.best, machine.getWordMask())
              ? "It is proved minimal: no"
              : "No",
          vocabularies[finished].describe()));
    if (unsigned helpers = state.levels[widest].helpers;
        !isFinished(widest) && helpers > 1)
      facts.push_back(fmt::format(
          "No straight-line program over {} with up to {} "
          "besides one for each output is cheaper{}.",
          vocabularies[widest].describe(), countOf(helpers - 1, "statement"),
          options.cost == CostModel::Statements
              ? ""
              : ", if it computes each output as soon as it can"));
    return facts;
  }

  void restore(SynthesisState saved) {
    auto isMisshapen = [&](const Example &example) {
      return example.input.size() != state.best.arity.inputs ||
             example.output.size() != state.best.arity.outputs;
    };
    if (saved.levels.size() != vocabularies.size() ||
        saved.best.arity != state.best.arity ||
        std::ranges::any_of(saved.working, isMisshapen) ||
        std::ranges::count(saved.levels, 0,
                           &SynthesisState::Level::earlierWork) != 0)
      fail("the saved state is of another search");
    state = std::move(saved);
  }

  SynthesisState state;

private:
  static bool hasControlFlow(const Function &function) {
    return std::ranges::any_of(function.body, &Statement::opensBlock);
  }
  static bool hasLoop(const Function &function) {
    return std::ranges::count(function.body, Statement::Whl,
                              &Statement::kind) != 0;
  }
  bool hasAnswer() const { return state.standing >= Standing::FitsExamples; }
  Cost getBound() const {
    return hasAnswer() ? getCost(state.best.body, options.cost)
                       : Cost(UINT64_MAX, 0);
  }

  /// Every output that is not always zero takes a statement.
  uint64_t getSearchedOutputs() const {
    uint64_t count = 0;
    for (size_t index = 0; index < state.best.arity.outputs; ++index)
      count += std::ranges::any_of(state.working, [&](const Example &example) {
        return example.output[index] != 0;
      });
    return count;
  }

  bool isOpen(size_t vocabulary) const {
    uint64_t helpers = state.levels[vocabulary].helpers,
             statements = helpers + getSearchedOutputs();
    Cost least(options.cost == CostModel::Statements ? statements
               : options.cost == CostModel::Steps    ? 6 * helpers
                                                     : 0,
               statements);
    return helpers <= kMostHelpers && least < getBound();
  }

  void chooseVocabularies() {
    std::set<Word> own = getLiterals(state.best.body, machine.getWordMask());
    for (Word constant : options.constants)
      own.insert(constant & machine.getWordMask());
    if (guess && getCost(guess->body, options.cost) < getBound())
      own.merge(getLiterals(guess->body, machine.getWordMask()));
    std::set<Word> small = own;
    small.insert({1, 2, 3, 4, 5, 6, 7});
    if (machine.wordBits > 3)
      small.insert({8, 9});

    using enum Operator;
    vocabularies = {{{Mul}}, {{Add, Mul}}, {{Add, Sub, Mul}}};
    if (!own.empty())
      vocabularies.push_back({{Add, Mul}, {own.begin(), own.end()}});
    vocabularies.push_back({{Add, Mul}, {small.begin(), small.end()}});
    small.insert(0);
    vocabularies.push_back({{Add, Sub, Mul}, {small.begin(), small.end()}});
    state.levels.resize(vocabularies.size());

    alphabet = {{state.best.arity.inputs, state.best.arity.outputs, 3},
                vocabularies.back().constants,
                /*withSubtraction=*/true};
    alphabet.literals.insert(alphabet.literals.end(), {1, 1, 2});
  }

  /// Small inputs keep loops short. The largest come first, since they tell
  /// values apart best.
  void chooseWorkingExamples() {
    std::vector<Example> sorted = examples;
    std::ranges::stable_sort(sorted, {}, &Example::getMagnitude);
    auto repeats = std::ranges::unique(sorted, {}, &Example::input);
    sorted.erase(repeats.begin(), repeats.end());
    size_t span = like ? sorted.size()
                       : std::min(sorted.size(), 3 * kFirstExamples),
           count = std::min(span, kFirstExamples);
    for (size_t index = count; index-- > 0;)
      state.working.push_back(
          sorted[count == 1 ? 0 : index * (span - 1) / (count - 1)]);
  }

  Results run(const Function &function, std::span<const Example> rows) const {
    ProgramList programs;
    compileOrFail(function, options.machine, programs);
    std::vector<Job> jobs;
    for (const Example &row : rows)
      jobs.push_back({programs.front(), row.input});
    Results results;
    createEngine(options.machine.resolve(programs.getNeeds()), options.engine)
        ->run(jobs, results);
    return results;
  }

  /// Fills in the outputs of the given program, and drops the rows on which it
  /// runs too long.
  std::vector<Example> askModel(std::vector<Example> rows) const {
    Results results = run(*like, rows);
    for (size_t row = 0; row < rows.size(); ++row)
      if (results[row].status == Status::Halted)
        rows[row].output.assign(results[row].output.begin(),
                                results[row].output.end());
    std::erase_if(rows, [](const Example &row) { return row.output.empty(); });
    return rows;
  }

  /// Keeps a candidate that meets the specification. Otherwise returns an
  /// example that it fails, if one is known.
  std::optional<Example> consider(const Function &candidate) {
    ProgramList unused;
    if (!FunctionCompiler(options.machine).compile(candidate, unused))
      return std::nullopt;
    for (std::span<const Example> rows :
         {std::span(state.working), std::span(examples)}) {
      Results results = run(candidate, rows);
      for (size_t row = 0; row < rows.size(); ++row)
        if (results[row].status != Status::Halted ||
            !std::ranges::equal(results[row].output, rows[row].output))
          return rows[row];
    }

    Comparison comparison =
        like ? compare(*like, candidate, options) : Comparison();
    options.engine.monitor->poll();
    if (comparison.verdict == Verdict::Different) {
      std::vector<Example> counterexample = askModel({{comparison.input}});
      examples.insert(examples.end(), counterexample.begin(),
                      counterexample.end());
      return counterexample.empty() ? std::nullopt
                                    : std::optional(counterexample.front());
    }
    // Where a proof is possible at all, nothing less will do.
    if (like && comparison.verdict == Verdict::Unknown && !hasLoop(*like)) {
      state.hasDoubts = true;
      return std::nullopt;
    }
    state.best = candidate;
    state.standing = comparison.verdict == Verdict::Equivalent
                         ? Standing::ProvedEqual
                         : Standing::FitsExamples;
    state.improvedAt = state.generations;
    return std::nullopt;
  }

  /// Puts the example among the first `numLanes`, and says whether it was not
  /// yet there.
  bool learn(const Example &example) {
    auto known =
        std::ranges::find(state.working, example.input, &Example::input);
    if (known != state.working.end() &&
        size_t(known - state.working.begin()) < numLanes)
      return false;
    if (known != state.working.end())
      state.working.erase(known);
    state.working.insert(
        state.working.begin() +
            ptrdiff_t(std::min(numLanes++, state.working.size())),
        example);
    annealerIsCurrent = false;
    return true;
  }

  void enumerateLevel(size_t vocabulary) {
    SynthesisState::Level &level = state.levels[vocabulary];
    std::vector<Example> lanes(
        state.working.begin(),
        state.working.begin() +
            ptrdiff_t(std::min({numLanes, state.working.size(), kMostLanes})));
    Cost bound = getBound();
    std::optional<uint64_t> work = enumerate(
        {lanes, vocabularies[vocabulary], level.helpers, options.cost,
         machine.getWordMask()},
        bound, *options.engine.monitor, [&](const Function &candidate) {
          std::optional<Example> failure = consider(candidate);
          // Values that the lanes merged were not alike after all, so the level
          // starts again.
          if (failure && numLanes < kMostLanes && learn(*failure))
            return false;
          bound = getBound();
          state.hasDoubts |= getCost(candidate.body, options.cost) < bound;
          return true;
        });
    if (work)
      level = {level.helpers + 1, *work + 1, level.lastWork};
  }

  void anneal() {
    if (!annealer)
      annealer.emplace(options.machine, options.engine, alphabet, options.cost,
                       options.seed);
    if (!std::exchange(annealerIsCurrent, true))
      annealer->setExamples(state.working);
    if (hasAnswer() && std::exchange(plantedCost, getBound()) != getBound())
      annealer->plant(state.best);

    auto [candidate, error, mayFit] =
        annealer->runGeneration(state.generations++);
    if (!hasAnswer() && error < closestError) {
      closestError = error;
      state.best = candidate;
      state.standing = Standing::Closest;
    }
    if (!mayFit || getCost(candidate.body, options.cost) >= getBound())
      return;
    if (std::optional<Example> failure = consider(candidate);
        failure && std::ranges::count(state.working, failure->input,
                                      &Example::input) == 0) {
      state.working.push_back(*failure);
      annealerIsCurrent = false;
      closestError = std::numeric_limits<double>::infinity();
    }
  }

  SynthesisOptions options;
  Monitor idleMonitor;
  const std::optional<Function> like;
  std::vector<Example> examples;
  const Machine machine;
  std::optional<Function> guess;
  std::vector<Vocabulary> vocabularies;
  size_t numLanes = kFirstLanes;

  Alphabet alphabet;
  std::optional<Annealer> annealer;
  bool annealerIsCurrent = false;
  Cost plantedCost;
  double closestError = std::numeric_limits<double>::infinity();
};

Synthesizer::Synthesizer(std::vector<Example> examples,
                         const SynthesisOptions &options) {
  if (examples.empty() || examples.front().input.empty() ||
      examples.front().output.empty())
    fail("synthesis needs at least one example, with an input and an output");
  Arity arity{uint32_t(examples.front().input.size()),
              uint32_t(examples.front().output.size())};
  for (const Example &example : examples)
    if (example.input.size() != arity.inputs ||
        example.output.size() != arity.outputs)
      fail("the examples differ in their numbers of inputs or outputs");
  impl =
      std::make_unique<Impl>(std::move(examples), std::nullopt, arity, options);
}

Synthesizer::Synthesizer(const Function &like, const SynthesisOptions &options)
    : impl(std::make_unique<Impl>(std::vector<Example>(), like, like.arity,
                                  options)) {}

Synthesizer::~Synthesizer() = default;

bool Synthesizer::step() { return impl->step(); }

const SynthesisState &Synthesizer::getState() const { return impl->state; }

void Synthesizer::restore(SynthesisState state) {
  impl->restore(std::move(state));
}

std::vector<std::string> Synthesizer::describe() const {
  return impl->describe();
}
