//===- Annealer.h - A stochastic search for programs with control flow ----===//

#ifndef LAVM_LIB_SYNTHESIS_ANNEALER_H
#define LAVM_LIB_SYNTHESIS_ANNEALER_H

#include "lavm/Runtime/Engine.h"
#include "lavm/Search/Mutator.h"
#include "lavm/Synthesis/Examples.h"

namespace lavm::synthesis {

/// Many Metropolis chains at several temperatures. Each generation runs one
/// mutant of each chain on all the examples, as batches on the runtime.
class Annealer {
public:
  struct Candidate {
    Function function;
    /// About the number of outputs that it gets wrong.
    double error = 0;
    /// It gets none wrong, but may have run out of budget on large inputs.
    bool mayFit = false;
  };

  Annealer(const MachineRequest &request, EngineOptions options,
           Alphabet alphabet, CostModel model, uint64_t seed);

  /// Makes the chains face these examples. The budget grows with their inputs.
  void setExamples(std::span<const Example> wanted);
  /// Moves some of the chains to `function`.
  void plant(const Function &function);

  /// Returns the generation's candidate with the least error, and then the
  /// least cost.
  Candidate runGeneration(uint64_t generation);

private:
  struct Chain : Candidate {
    double energy = 0;
    /// It has not been run on the present examples.
    bool isStale = true;
  };

  void propose(size_t chain, uint64_t generation, Function &function) const;
  void followLeaders(uint64_t generation, Random &random);
  void score(std::span<Chain> candidates) const;
  void addError(Chain &candidate, const Example &example,
                const Result &result) const;

  const MachineRequest request;
  const EngineOptions options;
  const Alphabet alphabet;
  const CostModel model;
  const uint64_t seed;
  std::unique_ptr<Engine> engine;
  std::vector<Example> examples;
  std::vector<Chain> chains;
  /// The budget allows a loop this many turns.
  Word turns = 0;
  size_t mostStatements = 16;
};

} // namespace lavm::synthesis

#endif // LAVM_LIB_SYNTHESIS_ANNEALER_H
