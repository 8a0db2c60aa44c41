//===- Commands.h - The subcommands of lavm-search ------------------------===//

#ifndef LAVM_TOOLS_LAVM_SEARCH_COMMANDS_H
#define LAVM_TOOLS_LAVM_SEARCH_COMMANDS_H

#include "common/Flags.h"
#include "common/Progress.h"
#include "lavm/Search/Census.h"

namespace lavm::tools {

/// The flags of the subcommands that draw on the core grammar.
struct SearchFlags {
  SearchOptions options;
  DecideFlags deciding;
  std::string outputPath = "-";
  std::optional<uint64_t> count;
  bool all = false;

  /// `--length` and `--brk`, and the output flags.
  void addGrammarFlags(Command &command);
  void addSeedFlag(Command &command);
  /// `--count` and `--all`.
  void addCountFlags(Command &command);

  /// Checks the flags, and catches interrupts from here on.
  SearchOptions getOptions(uint64_t usualEffort = DecideOptions().effort) const;
  uint64_t getCount(const Sampler &sampler) const;
};

/// Adds a subcommand whose state is a `T`, which has `addFlags(Command &)` and
/// `run()`.
template <typename T>
void addSubcommand(Command &tool, const std::string &name,
                   const std::string &summary) {
  Command command = tool.addSubcommand(name, summary);
  auto state = std::make_shared<T>();
  state->addFlags(command);
  command.setAction([state] { state->run(); });
}

void addGrammarCommands(Command &tool);
void addCensusCommand(Command &tool);
void addBeaversCommand(Command &tool);

} // namespace lavm::tools

#endif // LAVM_TOOLS_LAVM_SEARCH_COMMANDS_H
