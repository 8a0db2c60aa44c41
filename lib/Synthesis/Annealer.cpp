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
  constexpr uint64_t kLeastBudget = 300, kStepsPerTurn = 50, kMostTurns = 400;
  examples.assign(wanted.begin(), wanted.end());
  Arity arity{uint32_t(examples.front().input.size()),
              uint32_t(examples.front().output.size())};
  Word turns = 0;
  for (const Example &example : examples)
    for (Word word : example.input)
      turns = std::max(turns, word <= kMostTurns ? word : 0);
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

/// Grows with the bits of the distance, so that being nearly right counts for
/// something.
static double getError(Word actual, Word wanted, const Machine &machine) {
  Word distance = std::min((actual - wanted) & machine.getWordMask(),
                           (wanted - actual) & machine.getWordMask());
  return distance == 0
             ? 0
             : 1 + double(std::bit_width(distance)) / machine.wordBits;
}

void Annealer::score(std::span<Chain> candidates) const {
  constexpr double kTimeoutError = 2.5;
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
    for (const Example &example : examples) {
      Result result = results[job++];
      for (size_t index = 0; index < example.output.size(); ++index)
        candidate.error +=
            result.status == Status::Halted
                ? getError(result.output[index], example.output[index], machine)
                : kTimeoutError;
    }
    candidate.energy =
        candidate.error +
        kEnergyPerStatement *
            double(getCost(candidate.function.body, model).second);
    candidate.isStale = false;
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
    return std::pair(proposal.error, getCost(proposal.function.body, model));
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
  return best;
}
