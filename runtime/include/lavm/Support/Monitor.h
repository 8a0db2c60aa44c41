//===- Monitor.h - Progress and cancellation ------------------------------===//

#ifndef LAVM_SUPPORT_MONITOR_H
#define LAVM_SUPPORT_MONITOR_H

#include "lavm/Support/Error.h"

#include <atomic>
#include <cstdint>

namespace lavm {

/// Shared between long work and whoever watches it. Every member is safe to
/// call from any thread, and `requestStop` from a signal handler.
class Monitor {
public:
  void requestStop() { stop = true; }
  bool isStopRequested() const { return stop.load(std::memory_order_relaxed); }

  /// Counts executed steps, and throws `Interrupted` if a stop was requested.
  void poll(uint64_t executedSteps = 0) {
    if (executedSteps)
      steps.fetch_add(executedSteps, std::memory_order_relaxed);
    if (isStopRequested())
      throw Interrupted();
  }

  /// A rough count for progress lines: short runs do not report their steps.
  uint64_t getExecutedSteps() const { return steps; }

private:
  std::atomic<bool> stop = false;
  std::atomic<uint64_t> steps = 0;
};

} // namespace lavm

#endif // LAVM_SUPPORT_MONITOR_H
