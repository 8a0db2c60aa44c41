//===- Kernels.h - What the host and the kernels share --------------------===//

#ifndef LAVM_RUNTIME_CUDA_KERNELS_H
#define LAVM_RUNTIME_CUDA_KERNELS_H

#include "cuda/Simt.h"
#include "engine/CycleWatch.h"
#include "fusion/FusedProgram.h"

namespace lavm::cuda {

/// Sized so that a lane needs 256 bytes of shared memory with 32-bit cells.
template <typename Cell>
using GpuFusedProgram = FusedProgram<Cell, uint8_t, 16, 32>;

/// Each lane owns a column. Rows are a multiple of 128 bytes long, so a lane
/// always uses the same banks, whichever row it reads, and no two lanes
/// conflict.
template <typename Cell>
struct SharedTile {
  FusedOp<uint8_t> ops[GpuFusedProgram<Cell>::kMaxOps][simt::kBlockSize];
  Cell slots[GpuFusedProgram<Cell>::kMaxSlots][simt::kBlockSize];
};

/// A job as it is uploaded. Offsets count bytes from the start of the upload.
struct JobRecord {
  uint64_t program;
  uint64_t input;
  uint32_t storedWords;
  uint32_t inputLength;
  uint32_t wordBytes;
};

enum class Phase : uint8_t { Running, Watching, Halted, TimedOut };

/// All that a machine keeps between visits, besides its memory and its tapes.
template <typename Cell>
struct MachineRecord {
  Registers<Cell> registers;
  uint64_t steps;
  uint32_t extent;
  Phase phase;

  LAVM_INLINE bool isFinished() const { return phase >= Phase::Halted; }
};

/// The machines of one batch, in device memory or copied back from it.
template <typename Cell>
struct MachineArrays {
  LAVM_INLINE Configuration<Cell> getConfiguration(uint64_t machine) const {
    const MachineRecord<Cell> &record = records[machine];
    Configuration<Cell> state;
    static_cast<Registers<Cell> &>(state) = record.registers;
    state.steps = record.steps;
    state.extent = record.extent;
    state.memory = memories ? memories + machine * shape.memoryWords : nullptr;
    state.output = outputs ? outputs + machine * shape.outputWords : nullptr;
    return state;
  }

  Shape<Cell> shape;
  MachineRecord<Cell> *records;
  Cell *outputs;
  Cell *memories;
};

/// Machines that wait for their next visit.
struct Queue {
  uint64_t *machines;
  uint64_t *length;
};

/// The one parameter of every kernel.
template <typename Cell>
struct Launch : MachineArrays<Cell> {
  uint64_t numMachines;
  uint64_t budget;
  const uint8_t *upload;
  CycleWatch<Cell> *watches;
  Cell *snapshots;
  GpuFusedProgram<Cell> *fused;

  /// The work: `source[begin, end)`, or for stripes each worker's visits in
  /// that range.
  const uint64_t *source;
  uint64_t begin;
  uint64_t end;
  /// How much of that range has been claimed; for stripes, how many have
  /// finished.
  uint64_t *cursor;
  /// The most steps, or fused operations, in one visit.
  uint32_t epoch;
  /// Where machines go on, and where those go that need the literal step.
  Queue onward;
  Queue literal;
};

enum class Kernel : uint8_t {
  Load,
  Step,
  StepWatching,
  Fuse,
  RunFused,
  Stripe,
  StripeWatching
};

inline constexpr unsigned kNumKernels = 7;

/// A kernel's handle for `cudaLaunchKernel`.
template <typename Cell>
const void *getKernel(Kernel kernel);

template <typename Cell>
constexpr size_t getSharedBytes(Kernel kernel) {
  return kernel == Kernel::RunFused ? sizeof(SharedTile<Cell>) : 0;
}

} // namespace lavm::cuda

#endif // LAVM_RUNTIME_CUDA_KERNELS_H
