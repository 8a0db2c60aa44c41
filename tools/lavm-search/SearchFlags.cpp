//===- SearchFlags.cpp - The flags that subcommands share -----------------===//

#include "lavm-search/Commands.h"

using namespace lavm;
using namespace lavm::tools;

void SearchFlags::addGrammarFlags(Command &command) {
  addOutputFlags(command, outputPath);
  command.beginGroup("Programs");
  command.addFlag("--brk", options.withBrk, "Let the grammar have 'brk'");
  command.addCount("--length", options.length, "Their length in tokens", 0,
                   kMaxLength);
}

void SearchFlags::addSeedFlag(Command &command) {
  command.addCount("--seed", options.seed,
                   "The same seed gives the same result (default: 0)");
}

void SearchFlags::addCountFlags(Command &command) {
  addSeedFlag(command);
  command.addCount("--count", count, "How many programs to take");
  command.addFlag(
      "--all", all,
      "Take the programs in the order of their ranks, by default all");
}

SearchOptions SearchFlags::getOptions(uint64_t usualEffort) const {
  checkMachineFlags(options.machine);
  SearchOptions checked = options;
  checked.decide = deciding.get(usualEffort);
  checked.engine.monitor = &catchInterrupts();
  return checked;
}

uint64_t SearchFlags::getCount(const Sampler &sampler) const {
  if (!count && !all)
    fail<UsageError>("give --count N, or --all");
  if (!count && sampler.getCapacity() == UINT64_MAX)
    fail("length {} has over 2^64 programs, which is too many to enumerate",
         options.length);
  sampler.requireCount(count.value_or(0));
  return count.value_or(sampler.getCapacity());
}
