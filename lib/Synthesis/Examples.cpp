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
      source.failAt(
          offset,
          "row {} has {} values, which leaves no input beside {} outputs", line,
          fields.size(), outputs);
    if (!examples.empty() &&
        fields.size() != examples.front().input.size() + outputs)
      source.failAt(offset, "row {} has {} values, but the first row has {}",
                    line, fields.size(),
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

Cost lavm::getCost(std::span<const Statement> statements, CostModel model) {
  uint64_t count = 0, multiplications = 0, steps = 0;
  for (const Statement &statement : statements) {
    bool assigns = statement.kind == Statement::Assign;
    count +=
        statement.kind != Statement::Else && statement.kind != Statement::End;
    multiplications += assigns && statement.op == Operator::Mul;
    steps += assigns                             ? getAssignmentSize(statement)
             : statement.opensBlock()            ? kGuardSize
             : statement.kind == Statement::Else ? 0
                                                 : kJumpSize;
  }
  return {model == CostModel::Statements        ? count
          : model == CostModel::Multiplications ? multiplications
                                                : steps,
          count};
}
