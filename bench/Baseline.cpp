//===- Baseline.cpp - The plain interpreter that speed is measured against
//-===//
//
// A `switch` at -O3, on the same threads and batches as the engines. It is
// fixed to 32-bit words and a power-of-two memory, which makes it faster than a
// general one.
//
//===----------------------------------------------------------------------===//

#include "common/Flags.h"
#include "common/Tool.h"
#include "lavm/Runtime/Batches.h"
#include "lavm/Syntax/Load.h"

using namespace lavm;
using namespace lavm::tools;

namespace {
struct Tally {
  uint64_t halted = 0;
  uint64_t timeout = 0;
  uint64_t steps = 0;
  uint64_t outputSum = 0;
};
} // namespace

static void interpret(const Machine &machine, uint32_t *memory,
                      std::span<const Word> input, uint64_t budget,
                      Tally &tally) {
  const uint32_t wrap = machine.memoryWords - 1,
                 inputWords = machine.inputWords,
                 outputWords = machine.outputWords;
  uint32_t pc = 0, acc = 0, cursor = 0, printed = 0;
  auto stop = [&](uint64_t steps, uint64_t &count) {
    tally.steps += steps;
    ++count;
  };
  // It looks one step past the budget, to tell a halt there from a time-out.
  for (uint64_t steps = 0; steps <= budget; ++steps) {
    uint32_t operand = memory[(pc + 1) & wrap];
    switch (memory[pc & wrap]) {
    case 1:
      acc = operand;
      break;
    case 2:
      acc += memory[operand & wrap];
      break;
    case 3:
      acc *= memory[operand & wrap];
      break;
    case 4:
      memory[operand & wrap] = acc;
      break;
    case 5:
      if (acc == 0)
        break;
      if (operand == pc)
        return stop(steps, tally.halted);
      pc = operand;
      continue;
    case 6:
      if (cursor == inputWords)
        return stop(steps, tally.halted);
      memory[operand & wrap] = cursor < input.size() ? input[cursor] : 0;
      ++cursor;
      break;
    case 7:
      if (printed < outputWords) {
        tally.outputSum += memory[operand & wrap];
        ++printed;
      }
      break;
    default:
      return stop(steps, tally.halted);
    }
    pc += 2;
  }
  stop(budget, tally.timeout);
}

static void run(const std::string &path, const std::string &inputsPath,
                bool zip, const EngineOptions &options) {
  std::unique_ptr<ProgramStream> programs = openPrograms(path, {});
  const Machine &machine = programs->getMachine();
  if (machine.wordBits != 32 || !std::has_single_bit(machine.memoryWords))
    fail("the baseline needs 32-bit words and a memory size that is a power of "
         "two");
  InputTable inputs;
  if (inputsPath.empty())
    inputs.appendRow({});
  else
    inputs = readInputs(inputsPath, InputLimits::of(machine));

  Tally total;
  Stopwatch stopwatch;
  forEachBatch(
      {*programs, inputs, zip ? Pairing::Zip : Pairing::Product},
      {resolveThreads(options.threads), 256}, [&](const Batch &batch) {
        Tally part;
        std::vector<uint32_t> memory(machine.memoryWords);
        for (const Job &job : batch.jobs) {
          std::ranges::fill(memory, 0);
          job.program.copyTo(memory.data());
          interpret(machine, memory.data(), job.input, options.maxSteps, part);
        }
        return [&total, part] {
          total = {total.halted + part.halted, total.timeout + part.timeout,
                   total.steps + part.steps, total.outputSum + part.outputSum};
        };
      });
  writeFile(
      "-",
      fmt::format(
          R"({{"halted":{},"timeout":{},"steps":{},"output_sum":{},"seconds":{}}})"
          "\n",
          total.halted, total.timeout, total.steps, total.outputSum,
          stopwatch.getSeconds()));
}

int main(int argc, char **argv) {
  return runTool("lavm-baseline", [&] {
    Command command(
        "lavm-baseline",
        "Runs programs on a plain switch interpreter, and prints totals.");
    std::string path, inputsPath;
    bool zip = false;
    EngineOptions options;
    command.addText("programs", "FILE", path, "As for lavm-run");
    command.require();
    command.addText("--inputs", "FILE", inputsPath, "As for lavm-run");
    command.addFlag("--zip", zip, "As for lavm-run");
    command.addCount("--max-steps", options.maxSteps, "As for lavm-run", 0,
                     INT64_MAX);
    addThreadsFlag(command, options.threads);
    command.setAction([&] { run(path, inputsPath, zip, options); });
    command.run(argc, argv);
  });
}
