//===- Examples.h - What a program should compute -------------------------===//

#ifndef LAVM_SYNTHESIS_EXAMPLES_H
#define LAVM_SYNTHESIS_EXAMPLES_H

#include "lavm/Support/SourceText.h"
#include "lavm/Syntax/Ast.h"

#include <span>

namespace lavm {

struct Example {
  std::vector<Word> input;
  std::vector<Word> output;
};

/// Reads a CSV file whose last `outputs` columns are the outputs. Rows that
/// contradict each other throw a `SourceError` that names both.
std::vector<Example> parseExamples(const SourceText &source, uint32_t outputs,
                                   unsigned wordBits,
                                   const WarningHandler &warn = {});

enum class CostModel : uint8_t { Statements, Multiplications, Steps };

/// Programs are compared by the first number, and then by their statements.
/// Steps are those of running each statement once.
using Cost = std::pair<uint64_t, uint64_t>;

Cost getCost(std::span<const Statement> statements, CostModel model);

} // namespace lavm

#endif // LAVM_SYNTHESIS_EXAMPLES_H
