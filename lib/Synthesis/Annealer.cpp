//===- Annealer.cpp - A stochastic search for programs with control flow --===//

#include "Synthesis/Annealer.h"
#include "lavm/Support/Pipeline.h"
#include "lavm/Syntax/Compile.h"

#include <algorithm>
#include <cmath>

using namespace lavm;
using namespace lavm::synthesis;

static constexpr size_t kChains = 1024;
static constexpr size_t kChainsPerBatch = 64;
/// A chain that is stuck gains more from a fresh start.
static constexpr uint64_t kGenerationsPerRestart = 256;
static constexpr double kEnergyPerStatement = 0.25;

Annealer::Annealer(const MachineRequest &request, EngineOptions options,
                   Alphabet alphabet, CostModel model, uint64_t seed)
    : request(request), options(std::move(options)),
      alphabet(std::move(alphabet)), model(model), seed(seed), chains(kChains) {
}

void Annealer::setExamples(std::span<const Example> wanted) {
  constexpr uint64_t kLeastBudget = 300, kStepsPerTurn = 50, kUsualTurns = 100,
                     kMostTurns = 5000;
  constexpr size_t kFewestRowsInReach = 4;
  examples.assign(wanted.begin(), wanted.end());
  Arity arity{uint32_t(examples.front().input.size()),
              uint32_t(examples.front().output.size())};
  std::set<Word> magnitudes;
  for (const Example &example : examples)
    magnitudes.insert(example.getMagnitude());
  turns = 0;
  for (size_t inReach = 0; Word magnitude : magnitudes)
    if (magnitude <=
        (inReach++ < kFewestRowsInReach ? kMostTurns : kUsualTurns))
      turns = magnitude;
  EngineOptions scoring = options;
  scoring.maxSteps =
      std::min(options.maxSteps, kLeastBudget + arity.inputs + arity.outputs +
                                     kStepsPerTurn * turns);
  scoring.detail = Detail::Output;
  scoring.expectedJobs = 0;
  engine =
      createEngine(request.resolve({(1 << 12) + 64 * (uint64_t(arity.inputs) +
                                                      arity.outputs),
                                    arity.inputs, arity.outputs}),
                   scoring);
  for (Chain &chain : chains) {
    chain.function.arity = arity;
    chain.isStale = true;
  }
}

void Annealer::plant(const Function &function) {
  mostStatements = std::max(mostStatements, function.body.size() + 4);
  for (size_t chain = 0; chain < kChains; chain += 3)
    chains[chain] = {{function}};
}

void Annealer::propose(size_t chain, uint64_t generation,
                       Function &function) const {
  function = chains[chain].function;
  if (chains[chain].isStale)
    return;
  Random random(seed + generation, chain);
  Mutator mutator(alphabet, random);
  do
    mutator.mutate(function.body, chains[random.below(kChains)].function.body);
  while (random.below(2) == 0);
  if (function.body.size() > mostStatements)
    function.body.clear();
}

/// Grows with the share of its digits that are wrong, so that being nearly
/// right counts for something.
static double getError(Word actual, Word wanted, Word mask) {
  auto countBits = [&](Word word) {
    return double(std::bit_width(std::min(word & mask, -word & mask)));
  };
  double share = countBits(actual - wanted) / (countBits(wanted) + 1);
  return actual == wanted ? 0 : 1 + std::min(share, 1.5) / 2;
}

void Annealer::addError(Chain &candidate, const Example &example,
                        const Result &result) const {
  constexpr double kTimeoutError = 2.5, kExcusedError = 0.5;
  bool isExcused = result.status != Status::Halted && turns != 0 &&
                   example.getMagnitude() > turns;
  for (size_t index = 0; index < example.output.size(); ++index) {
    double error = isExcused ? kExcusedError
                   : result.status != Status::Halted
                       ? kTimeoutError
                       : getError(result.output[index], example.output[index],
                                  engine->getMachine().getWordMask());
    candidate.error += error;
    candidate.mayFit &= isExcused || error == 0;
  }
}

void Annealer::score(std::span<Chain> candidates) const {
  const Machine &machine = engine->getMachine();
  MachineRequest fixed = MachineRequest::exactly(machine);
  FunctionCompiler compiler(fixed);
  ProgramList programs;
  for (Chain &candidate : candidates) {
    if (!compiler.compile(candidate.function, programs)) {
      candidate.function = {{candidate.function.arity}};
      compileOrFail(candidate.function, fixed, programs);
    }
  }
  std::vector<Job> jobs;
  for (ProgramRef program : programs)
    for (const Example &example : examples)
      jobs.push_back({program, example.input});
  Results results;
  engine->run(jobs, results);

  size_t job = 0;
  for (Chain &candidate : candidates) {
    candidate.mayFit = true;
    for (const Example &example : examples)
      addError(candidate, example, results[job++]);
    candidate.energy =
        candidate.error +
        kEnergyPerStatement *
            double(getCost(candidate.function.body, model).second);
    candidate.isStale = false;
  }
}

/// A quarter of the chains keep moving to the best of many others, which so
/// gets far more tries. They lead no one, or all would soon be alike.
void Annealer::followLeaders(uint64_t generation, Random &random) {
  constexpr size_t kGenerationsPerMove = 4, kDraws = 64;
  for (size_t group = generation % kGenerationsPerMove; group < kChains / 4;
       group += kGenerationsPerMove) {
    Chain &follower = chains[4 * group + 1];
    const Chain *leader = &follower;
    for (size_t draw = 0; draw < kDraws; ++draw) {
      const Chain &other =
          chains[4 * random.below(kChains / 4) + 3 * (draw % 2)];
      if (!other.isStale && other.energy < leader->energy)
        leader = &other;
    }
    follower = *leader;
  }
}

Annealer::Candidate Annealer::runGeneration(uint64_t generation) {
  std::vector<Chain> proposals(kChains);
  size_t next = 0,
         perBatch = engine->wantsFullBatches() ? kChains / 2 : kChainsPerBatch;
  runPipeline(std::min<size_t>(engine->getThreads(), kChains / perBatch),
              [&]() -> Task {
                if (next == kChains)
                  return {};
                return [&, first = std::exchange(next, next + perBatch)] {
                  for (size_t chain = first; chain < first + perBatch; ++chain)
                    propose(chain, generation, proposals[chain].function);
                  score(std::span(proposals).subspan(first, perBatch));
                  return Delivery();
                };
              });

  Candidate best = std::ranges::min(proposals, {}, [&](const Chain &proposal) {
    return std::tuple(!proposal.mayFit, proposal.error,
                      getCost(proposal.function.body, model));
  });
  Random random(~seed, generation);
  for (size_t index = 0; index < kChains; ++index) {
    Chain &chain = chains[index];
    double temperature = 0.1 * double(1 << index % 5);
    double tolerance =
        -temperature * std::log(double(random.below(1 << 20) + 1) / (1 << 20));
    if (chain.isStale || proposals[index].energy <= chain.energy + tolerance)
      chain = std::move(proposals[index]);
    if ((generation + index) % kGenerationsPerRestart == 0 && index % 2 == 0)
      chain = {{{{chain.function.arity}}}};
  }
  followLeaders(generation, random);
  return best;
}
