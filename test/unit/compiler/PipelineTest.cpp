//===- PipelineTest.cpp - The MLIR pipeline against the direct emitter ----===//

#include "lavm/Passes.h"
#include "lavm/Runtime/Decider.h"
#include "lavm/Search/Sampler.h"
#include "lavm/Syntax/Printer.h"
#include "lavm/Target/Export.h"
#include "lavm/Target/Import.h"
#include "support/RandomPrograms.h"

#include "mlir/Pass/PassManager.h"

using namespace lavm;
using namespace lavm::testing;

static ProgramList
lower(mlir::ModuleOp module,
      void (*buildPipeline)(mlir::OpPassManager &) = buildLowerToRaspPipeline) {
  mlir::PassManager manager(module->getName());
  buildPipeline(manager);
  ProgramList programs;
  EXPECT_TRUE(succeeded(manager.run(module)) &&
              succeeded(exportPrograms(module, programs)));
  return programs;
}

static void expectSamePrograms(const ProgramList &actual,
                               const ProgramList &expected) {
  ASSERT_EQ(actual.size(), expected.size());
  ProgramList::Iterator other = expected.begin();
  for (ProgramRef program : actual) {
    ASSERT_EQ(program.getWords(), (*other).getWords());
    ++other;
  }
  EXPECT_TRUE(std::ranges::equal(actual.getRecords(), expected.getRecords()));
}

TEST(Pipeline, IsByteIdenticalToTheDirectEmitter) {
  const MachineRequest requests[] = {
      {},
      {.wordBits = 13},
      {.wordBits = 64},
      {.preset = Preset::Packed29, .memoryWords = 999}};
  for (const MachineRequest &request : requests) {
    Random random(request.resolve().wordBits);
    std::string text;
    for (int program = 0; program < 1500; ++program)
      text += makeRandomSource(random, request.resolve().wordBits);
    mlir::MLIRContext context;
    SourceText source("random.arr", text);
    expectSamePrograms(
        lower(*ArrImporter(source, request).parse().import(context)),
        compile(text, request).programs);
  }
}

namespace {
struct Savings {
  uint64_t plain = 0, optimised = 0;
  uint64_t compared = 0, undecided = 0;

  double getShare() const { return 1 - double(optimised) / double(plain); }
};
} // namespace

/// Deciding, not a budget, tells halting from diverging, since the step counts
/// differ.
static void compareOptimised(const std::string &text,
                             const MachineRequest &request,
                             const std::vector<std::vector<Word>> &inputs,
                             Savings &savings) {
  mlir::MLIRContext context;
  SourceText source("test.arr", text);
  ProgramList optimised =
      lower(*ArrImporter(source, request).parse().import(context),
            [](mlir::OpPassManager &manager) {
              buildOptimizePipeline(manager);
              buildLowerToRaspPipeline(manager);
            });
  Suite plain = compile(text, request);
  ASSERT_EQ(optimised.size(), plain.programs.size());
  Needs needs = optimised.getNeeds();
  needs.include(plain.programs.getNeeds());
  Machine machine = request.resolve(needs);
  Decider decider(machine, {.effort = 100'000});
  ProgramList::Iterator other = optimised.begin();
  size_t index = 0;
  for (ProgramRef program : plain.programs) {
    for (const std::vector<Word> &input : inputs) {
      Decision before = decider.decide({program, input}),
               after = decider.decide({*other, input});
      if (before.status == Status::Unknown || after.status == Status::Unknown) {
        ++savings.undecided;
        continue;
      }
      ++savings.compared;
      ASSERT_EQ(after.status, before.status) << "program " << index;
      ASSERT_EQ(after.output, before.output) << "program " << index;
      if (before.status == Status::Halted && before.steps <= 1'000'000) {
        uint64_t transfers = (machine.isPacked() ? 0 : program.arity.inputs) +
                             program.arity.outputs;
        savings.plain += before.steps.get_ui() - transfers;
        savings.optimised += after.steps.get_ui() - transfers;
      }
    }
    ++other;
    ++index;
  }
}

static std::vector<std::vector<Word>> makeInputs(Random &random,
                                                 const Machine &machine) {
  std::vector<std::vector<Word>> inputs(
      3, std::vector<Word>(std::min(machine.inputWords, 9u)));
  std::ranges::generate(inputs[1], [&] { return random.below(4); });
  std::ranges::generate(inputs[2],
                        [&] { return random.next() & machine.getWordMask(); });
  return inputs;
}

/// LAVM_OPTIMIZER_ROUNDS raises the rounds, of a thousand programs each, for a
/// long run.
TEST(Optimizer, HalvesTheStepsOfSampledPrograms) {
  const char *wanted = std::getenv("LAVM_OPTIMIZER_ROUNDS");
  Savings savings;
  for (unsigned seed = 0;
       seed < (wanted ? std::stoul(wanted) : 2) && !HasFailure(); ++seed) {
    Sampler sampler(ProgramSpace(100, /*withBrk=*/seed % 2 != 0));
    Function function;
    std::string text;
    for (uint64_t index = 0; index < 1000; ++index) {
      sampler.sample(seed, index, function);
      text += printOnOneLine(function) + "\n";
    }
    Random random(seed);
    compareOptimised(text, {}, makeInputs(random, Machine()), savings);
  }
  std::cout << fmt::format("{} runs agree, {} undecided; {:.1f}% fewer steps\n",
                           savings.compared, savings.undecided,
                           100 * savings.getShare());
  EXPECT_GE(savings.getShare(), 0.5);
}

TEST(Optimizer, KeepsTheMeaningOfLoopingPrograms) {
  const MachineRequest requests[] = {
      {},
      {.wordBits = 10},
      {.wordBits = 64},
      {.preset = Preset::Packed29, .memoryWords = 999}};
  for (const MachineRequest &request : requests) {
    Random random(request.resolve().wordBits);
    std::string text = "fun swap(ipt: W^2) -> W^2 { opt[0] = 7; scr[0] = "
                       "ipt[0]; whl scr[0] { scr[1] = opt[0]; opt[0] = opt[1]; "
                       "opt[1] = scr[1]; scr[0] = scr[0] - 1 } }\n";
    for (int program = 0; program < 1000; ++program)
      text += makeRandomSource(random, request.resolve().wordBits);
    Savings savings;
    compareOptimised(text, request, makeInputs(random, request.resolve()),
                     savings);
    EXPECT_GT(savings.compared, 20 * savings.undecided);
  }
}

TEST(Optimizer, SavesAQuarterOnTheLoopingExamples) {
  for (const char *name : {"factorial", "fibonacci", "counter"}) {
    Savings savings;
    compareOptimised(
        readFile(fmt::format("{}/examples/{}.arr", LAVM_SOURCE_DIR, name)),
        {.wordBits = 12}, {{20}}, savings);
    std::cout << fmt::format("{}: {:.1f}% fewer steps\n", name,
                             100 * savings.getShare());
    EXPECT_GE(savings.getShare(), 0.25) << name;
  }
}

TEST(Pipeline, KeepsAnImportedImage) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    Random random(seed);
    Suite suite = makeRawSuite(random, 30);
    mlir::MLIRContext context(mlir::MLIRContext::Threading::DISABLED);
    expectSamePrograms(
        lower(*importPrograms(*streamPrograms(suite.machine, {suite.programs}),
                              "image", context)),
        suite.programs);
  }
}
