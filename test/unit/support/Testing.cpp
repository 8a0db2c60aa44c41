//===- Testing.cpp - Helpers that the unit tests share --------------------===//

#include "support/Testing.h"
#include "lavm/Support/Pipeline.h"
#include "lavm/Syntax/Load.h"

#include <unistd.h>

#include <filesystem>

namespace lavm::testing {

Final Final::of(const Result &result) {
  return {result.status,
          result.steps,
          result.pc,
          result.acc,
          {result.output.begin(), result.output.end()},
          {result.memory.begin(), result.memory.end()}};
}

std::ostream &operator<<(std::ostream &out, const Final &result) {
  return out << fmt::format(
             "{} after {} steps, pc {}, acc {}, output [{}], memory [{}]",
             getStatusName(result.status), result.steps, result.pc, result.acc,
             fmt::join(result.output, " "), fmt::join(result.memory, " "));
}

std::vector<Job> Suite::getJobs() const {
  std::vector<Job> jobs;
  for (ProgramRef program : programs)
    for (size_t row = 0; row < inputsPerProgram; ++row)
      jobs.push_back({program, inputs.size() == 0 ? std::span<const Word>()
                                                  : inputs[jobs.size()]});
  return jobs;
}

Suite compile(std::string_view text, const MachineRequest &request) {
  std::unique_ptr<ProgramStream> stream =
      compileText(SourceText("test", text), {request});
  Suite suite{stream->getMachine()};
  while (std::optional<ProgramList> chunk = stream->next())
    for (ProgramRef program : *chunk)
      suite.programs.append(program);
  return suite;
}

std::vector<Final> run(Engine &engine, const std::vector<Job> &jobs) {
  std::vector<Final> finals(jobs.size());
  unsigned threads = engine.getThreads();
  runOnThreads(threads, [&](unsigned thread) {
    size_t first = jobs.size() * thread / threads,
           end = jobs.size() * (thread + 1) / threads;
    Results results;
    engine.run(std::span(jobs).subspan(first, end - first), results);
    for (size_t job = first; job < end; ++job)
      finals[job] = Final::of(results[job - first]);
  });
  return finals;
}

std::vector<Final> run(const Suite &suite, EngineOptions options) {
  options.detail = Detail::Memory;
  options.threads = options.threads != 0 ? options.threads : 2;
  return run(*createEngine(suite.machine, options), suite.getJobs());
}

std::vector<Final> runReference(const Suite &suite, uint64_t budget) {
  return run(suite, {.kind = EngineKind::Reference, .maxSteps = budget});
}

void expectSameAsReference(const Suite &suite,
                           const std::vector<Final> &results, uint64_t budget) {
  std::vector<Final> expected = runReference(suite, budget);
  std::vector<Job> jobs = suite.getJobs();
  ASSERT_EQ(results.size(), expected.size());
  for (size_t job = 0; job < jobs.size(); ++job)
    ASSERT_EQ(results[job], expected[job]) << fmt::format(
        "job {} on {}, budget {}, input [{}], program [{}]", job,
        suite.machine.describe(), budget, fmt::join(jobs[job].input, " "),
        fmt::join(jobs[job].program.getWords(), ", "));
}

std::string getError(const std::function<void()> &action) {
  try {
    action();
    return "";
  } catch (const Error &error) {
    return error.what();
  }
}

std::string getScratchPath(std::string_view name) {
  static struct Folder {
    std::filesystem::path path = std::filesystem::temp_directory_path() /
                                 fmt::format("lavm-test-{}", getpid());
    Folder() { std::filesystem::create_directories(path); }
    ~Folder() { std::filesystem::remove_all(path); }
  } folder;
  return folder.path / name;
}

std::string readFile(const std::string &path) {
  return std::string(InputFile(path).readAll());
}

} // namespace lavm::testing
