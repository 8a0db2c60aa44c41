//===- Checkpoint.h - Saving a long search, and resuming it ---------------===//

#ifndef LAVM_TOOLS_LAVM_SEARCH_CHECKPOINT_H
#define LAVM_TOOLS_LAVM_SEARCH_CHECKPOINT_H

#include "common/Tool.h"
#include "lavm/Support/Json.h"

namespace lavm::tools {

/// One file in a folder, replaced atomically. docs/clusters.md defines its
/// format.
class Checkpoint {
public:
  /// With an empty `folder` nothing is saved. `settings` are those that the
  /// result depends on, by flag. Throws `Error`, naming the difference, if the
  /// folder holds a search with others.
  Checkpoint(const std::string &folder, json::Value settings);
  Checkpoint(const Checkpoint &) = delete;
  Checkpoint &operator=(const Checkpoint &) = delete;
  ~Checkpoint();

  /// Calls `restore` with the saved state, if there is one.
  void resume(const std::function<void(const json::Value &)> &restore) const;

  /// Calls `work`, and saves however it ends. `work` should call `saveIfDue`
  /// whenever `getState` would give a state to resume from.
  void guard(std::function<json::Value()> getState,
             const std::function<void()> &work);
  void saveIfDue();

private:
  void save();

  std::string path;
  json::Value settings;
  std::optional<json::Value> savedState;
  std::function<json::Value()> getState;
  Stopwatch sinceSave;
  int lock = -1;
};

} // namespace lavm::tools

#endif // LAVM_TOOLS_LAVM_SEARCH_CHECKPOINT_H
