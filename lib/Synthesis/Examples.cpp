//===- Examples.cpp - What a program should compute -----------------------===//

#include "lavm/Synthesis/Examples.h"
#include "lavm/Runtime/Inputs.h"
#include "lavm/Syntax/Emitter.h"

#include <map>

using namespace lavm;

std::vector<Example> lavm::parseExamples(const SourceText &source,
                                         uint32_t outputs, unsigned wordBits,
                                         const WarningHandler &warn) {
  std::vector<Example> examples;
  // For each input, its example and its line.
  std::map<std::vector<Word>, std::pair<size_t, size_t>> seen;
  auto addRow = [&](std::span<const CsvField> fields, size_t line) {
    size_t offset = fields.front().offset;
    if (fields.size() <= outputs)
      source.failAt(offset, "row {} has {}, which leaves no input beside {}",
                    line, countOf(fields.size(), "value"),
                    countOf(outputs, "output"));
    if (!examples.empty() &&
        fields.size() != examples.front().input.size() + outputs)
      source.failAt(offset, "row {} has {}, but the first row has {}", line,
                    countOf(fields.size(), "value"),
                    examples.front().input.size() + outputs);
    Example example;
    for (const CsvField &field : fields)
      (example.input.size() + outputs < fields.size() ? example.input
                                                      : example.output)
          .push_back(toWord(source, field, line, wordBits));
    auto [earlier, isNew] =
        seen.try_emplace(example.input, examples.size(), line);
    if (isNew)
      examples.push_back(std::move(example));
    else if (examples[earlier->second.first].output != example.output)
      source.failAt(offset,
                    "row {} contradicts row {}: they have the same input but "
                    "different outputs",
                    line, earlier->second.second);
  };
  scanCsv(source, addRow, warn);
  if (examples.empty())
    fail("{}: no row of integers found", source.getName());
  return examples;
}

std::set<Word> lavm::getLiterals(std::span<const Statement> statements,
                                 Word mask) {
  std::set<Word> literals;
  for (const Statement &statement : statements)
    for (const Operand &operand :
         {statement.lhs,
          statement.op != Operator::None ? statement.rhs : statement.lhs})
      if (statement.kind == Statement::Assign &&
          operand.kind == Operand::Literal)
        literals.insert(operand.value & mask);
  return literals;
}

Cost lavm::getCost(std::span<const Statement> statements, CostModel model) {
  constexpr uint64_t kMostRepeats = uint64_t(1) << 32;
  uint64_t count = 0, multiplications = 0, steps = 0, repeats = 1;
  std::vector<uint64_t> outerRepeats;
  for (const Statement &statement : statements) {
    bool assigns = statement.kind == Statement::Assign;
    if (statement.opensBlock())
      outerRepeats.push_back(repeats);
    if (statement.kind == Statement::Whl)
      repeats = std::min(repeats * kAssumedTurns, kMostRepeats);
    count +=
        statement.kind != Statement::Else && statement.kind != Statement::End;
    multiplications += repeats * (assigns && statement.op == Operator::Mul);
    steps += repeats * (assigns                  ? getAssignmentSize(statement)
                        : statement.opensBlock() ? kGuardSize
                        : statement.kind == Statement::Else ? 0
                                                            : kJumpSize);
    if (statement.kind == Statement::End) {
      repeats = outerRepeats.back();
      outerRepeats.pop_back();
    }
  }
  return {model == CostModel::Statements        ? count
          : model == CostModel::Multiplications ? multiplications
                                                : steps,
          count};
}
