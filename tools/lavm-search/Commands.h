//===- Commands.h - The subcommands of lavm-search ------------------------===//

#ifndef LAVM_TOOLS_LAVM_SEARCH_COMMANDS_H
#define LAVM_TOOLS_LAVM_SEARCH_COMMANDS_H

#include "common/Flags.h"
#include "common/Progress.h"
#include "lavm-search/Checkpoint.h"
#include "lavm-search/Cluster.h"
#include "lavm/Search/Census.h"

namespace lavm::tools {

/// The flags of the subcommands. Each takes those that it needs.
struct SearchFlags {
  SearchOptions options;
  DecideFlags deciding;
  std::string outputPath = "-";
  std::string checkpointPath;
  std::optional<uint64_t> count;
  bool all = false;

  /// `--length` and `--brk`, and the output flags.
  void addGrammarFlags(Command &command);
  void addSeedFlag(Command &command);
  void addCheckpointFlag(Command &command);
  /// `--count` and `--all`.
  void addCountFlags(Command &command);

  /// Checks the flags, and catches interrupts from here on.
  SearchOptions getOptions(uint64_t usualEffort = DecideOptions().effort) const;
  uint64_t getCount(const Sampler &sampler) const;
  /// The settings that every search's result depends on, for its checkpoint.
  json::Value getSettings(std::string_view subcommand) const;
  /// The same for a search of the grammar.
  json::Value getGrammarSettings(std::string_view subcommand) const;
};

/// Calls `work` with a live status, and stops it at a signal or after
/// `seconds`, unless that is 0. Either way it returns, since a search then has
/// its best so far to print.
void runFor(double seconds, const std::function<void(StatusLine &)> &work);

/// Adds a subcommand whose state is a `T`, which has `addFlags(Command &)` and
/// `run()`. In a job of several ranks it runs on the leader alone, unless it
/// also has `assist()` for the others.
template <typename T>
void addSubcommand(Command &tool, const std::string &name,
                   const std::string &summary) {
  Command command = tool.addSubcommand(name, summary);
  auto state = std::make_shared<T>();
  state->addFlags(command);
  command.setAction([state, name] {
    Cluster &cluster = Cluster::get();
    if constexpr (requires { state->assist(); }) {
      if (!cluster.isLeader())
        state->assist();
    } else if (cluster.getSize() > 1) {
      printNote(fmt::format("warning: {} runs on the first rank alone", name));
    }
    if (cluster.isLeader())
      state->run();
  });
}

void addGrammarCommands(Command &tool);
void addCensusCommand(Command &tool);
void addBeaversCommand(Command &tool);
void addSynthesisCommands(Command &tool);
void addMatmulCommand(Command &tool);

} // namespace lavm::tools

#endif // LAVM_TOOLS_LAVM_SEARCH_COMMANDS_H
