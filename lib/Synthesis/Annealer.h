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
  void score(std::span<Chain> candidates) const;

  const MachineRequest request;
  const EngineOptions options;
  const Alphabet alphabet;
  const CostModel model;
  const uint64_t seed;
  std::unique_ptr<Engine> engine;
  std::vector<Example> examples;
  std::vector<Chain> chains;
  size_t mostStatements = 16;
};

} // namespace lavm::synthesis

#endif // LAVM_LIB_SYNTHESIS_ANNEALER_H
