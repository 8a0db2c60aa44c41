//===- Scheduler.h - The order of launches for one batch ------------------===//

#ifndef LAVM_RUNTIME_CUDA_SCHEDULER_H
#define LAVM_RUNTIME_CUDA_SCHEDULER_H

#include "cuda/Gpu.h"

namespace lavm::cuda {

/// The queues and counters that a schedule works with.
struct ScheduleMemory {
  enum QueueName : uint8_t { Live, Next, Fused, Literal, NumQueues };
  static constexpr size_t kNumCounters = NumQueues + 1;

  uint64_t *queues[NumQueues];
  /// The queues' lengths and then the cursor, on the device and in pinned
  /// memory.
  uint64_t *counters;
  uint64_t *pinnedCounters;
};

/// Launches kernels on an uploaded batch until all its machines are finished.
/// Every launch is bounded, and the monitor is polled after each.
template <typename Cell>
void runSchedule(Stream &stream, const Launch<Cell> &batch,
                 const ScheduleMemory &memory, const EngineOptions &options);

} // namespace lavm::cuda

#endif // LAVM_RUNTIME_CUDA_SCHEDULER_H
