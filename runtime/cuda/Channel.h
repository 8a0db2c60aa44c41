//===- Channel.h - Moving batches to a GPU and back -----------------------===//

#ifndef LAVM_RUNTIME_CUDA_CHANNEL_H
#define LAVM_RUNTIME_CUDA_CHANNEL_H

#include "cuda/Scheduler.h"

namespace lavm::cuda {

/// A stream with its own device and pinned memory, used by one thread at a
/// time. A GPU has several, so that one copies while another computes.
template <typename Cell>
class Channel {
public:
  Channel(const Gpu &gpu, size_t deviceBytes, const Machine &machine,
          const EngineOptions &options)
      : stream(gpu), deviceBytes(deviceBytes), shape(machine),
        options(options) {}

  /// Runs the jobs, in as many parts as the GPU's memory makes necessary.
  void run(std::span<const Job> jobs, Results &results);

private:
  struct Layout;

  Layout layOut(std::span<const Job> jobs, uint8_t *deviceStart,
                uint8_t *pinnedStart) const;
  bool reserve(std::span<const Job> jobs);
  void runPart(std::span<const Job> jobs, size_t firstJob, Results &results);

  Buffer device{Buffer::OnDevice};
  Buffer pinned{Buffer::Pinned};
  Stream stream;
  const size_t deviceBytes;
  const Shape<Cell> shape;
  const EngineOptions &options;
  /// The most jobs that are known to fit.
  size_t mostJobs = SIZE_MAX;
};

} // namespace lavm::cuda

#endif // LAVM_RUNTIME_CUDA_CHANNEL_H
