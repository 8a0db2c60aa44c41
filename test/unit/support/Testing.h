//===- Testing.h - Helpers that the unit tests share ----------------------===//

#ifndef LAVM_TEST_UNIT_SUPPORT_TESTING_H
#define LAVM_TEST_UNIT_SUPPORT_TESTING_H

#include "lavm/Runtime/Engine.h"
#include "lavm/Runtime/Inputs.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

namespace lavm::testing {

/// A result that owns its words, and that GoogleTest can compare and print.
struct Final {
  Status status;
  uint64_t steps;
  Word pc, acc;
  std::vector<Word> output, memory;

  static Final of(const Result &result);
  bool operator==(const Final &) const = default;
  friend std::ostream &operator<<(std::ostream &out, const Final &result);
};

/// Programs for one machine, each with the inputs to run it on.
struct Suite {
  Machine machine;
  ProgramList programs;
  /// Program k runs on the rows from `k * inputsPerProgram` on.
  InputTable inputs;
  size_t inputsPerProgram = 1;

  std::vector<Job> getJobs() const;
};

/// Compiles `.arr` or `.rasp` text.
Suite compile(std::string_view text, const MachineRequest &request = {});

/// Runs on all of the engine's threads, in a few batches.
std::vector<Final> run(Engine &engine, const std::vector<Job> &jobs);
std::vector<Final> run(const Suite &suite, EngineOptions options);
std::vector<Final> runReference(const Suite &suite, uint64_t budget);

void expectSameAsReference(const Suite &suite,
                           const std::vector<Final> &results, uint64_t budget);

/// The message of the `Error` that `action` throws; empty if it throws none.
std::string getError(const std::function<void()> &action);

#define EXPECT_ERROR(statement, part)                                          \
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, part,                            \
                      ::lavm::testing::getError([&] { statement; }))

/// A path in a folder that is removed when the tests end.
std::string getScratchPath(std::string_view name);
std::string readFile(const std::string &path);

} // namespace lavm::testing

#endif // LAVM_TEST_UNIT_SUPPORT_TESTING_H
