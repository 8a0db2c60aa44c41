//===- LockstepKernel.h - The vector loop of the lockstep tier ------------===//

#ifndef LAVM_RUNTIME_CPU_LOCKSTEPKERNEL_H
#define LAVM_RUNTIME_CPU_LOCKSTEPKERNEL_H

#include "fusion/FusedProgram.h"

#include <span>

namespace lavm::cpu {

/// One value for each lane.
template <typename Cell>
struct alignas(64) LaneRow {
  static constexpr size_t kWidth = 512 / sizeof(Cell);

  Cell lanes[kWidth];
};

template <typename Cell>
struct Sweep {
  const FusedOp<uint16_t> *program;
  std::span<const uint16_t> order;
  /// For each operation, whether a lane may be waiting at it.
  uint8_t *occupied;
  LaneRow<Cell> *slots;
  LaneRow<Cell> *ops;
  LaneRow<Cell> *stepsLeft;
  size_t width;
  Cell mask;
};

/// These pick the best vector instructions that the CPU has, at run time.
void runSweeps(const Sweep<uint32_t> &sweep, uint64_t count);
void runSweeps(const Sweep<uint64_t> &sweep, uint64_t count);

} // namespace lavm::cpu

#endif // LAVM_RUNTIME_CPU_LOCKSTEPKERNEL_H
