//===- lavm-run.cpp - Runs programs on inputs -----------------------------===//

#include "lavm-run/Options.h"
#include "lavm/Syntax/Load.h"

using namespace lavm;
using namespace lavm::tools;

static void run(const RunOptions &options) {
  if (options.listDevices)
    return writeFile("-", fmt::format("{}\n", fmt::join(listDevices(), "\n")));
  options.check();
  if (options.programPath.empty())
    return verifyAll(options, nullptr);

  std::unique_ptr<ProgramStream> programs =
      openPrograms(options.programPath,
                   {options.machine, printWarning, options.engine.threads});
  InputTable inputs = options.loadInputs(programs->getMachine());
  Workload workload{*programs, inputs, options.getPairing()};
  if (!options.verifyPath.empty())
    verifyAll(options, &workload);
  else if (options.deciding.decide)
    decideAll(options, workload);
  else
    runWithBudget(options, workload);
}

int main(int argc, char **argv) {
  return runTool("lavm-run", [&] {
    Command command("lavm-run",
                    "Runs word-RASP programs on the CPU or on CUDA GPUs.");
    RunOptions options;
    options.addFlags(command);
    command.setAction([&] { run(options); });
    command.run(argc, argv);
  });
}
