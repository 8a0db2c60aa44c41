//===- Visits.h - One lane's bounded visit to one machine -----------------===//
//
// A visit has three parts: `begin`, then `advance` until it returns false, then
// `end`. All of a machine's state is in global memory between visits.
//
//===----------------------------------------------------------------------===//

#ifndef LAVM_RUNTIME_CUDA_VISITS_H
#define LAVM_RUNTIME_CUDA_VISITS_H

#include "cuda/Kernels.h"

namespace lavm::cuda {

LAVM_DEVICE void push(const Queue &queue, uint64_t machine) {
  queue.machines[simt::fetchAdd(queue.length, 1)] = machine;
}

template <typename Cell>
LAVM_DEVICE Configuration<Cell> restore(const Launch<Cell> &launch,
                                        uint64_t machine) {
  const JobRecord &job =
      reinterpret_cast<const JobRecord *>(launch.upload)[machine];
  Configuration<Cell> state = launch.getConfiguration(machine);
  state.input = reinterpret_cast<const Word *>(launch.upload + job.input);
  state.inputLength = job.inputLength;
  return state;
}

/// Takes literal steps in global memory, and may watch for a cycle.
template <typename Cell, bool Watches>
class LiteralVisit {
public:
  /// How often a warp stops to refill its lanes. Most machines halt within 40
  /// steps.
  static constexpr uint32_t kBurst = 16;

  LAVM_DEVICE void begin(const Launch<Cell> &launch, uint64_t index) {
    machine = index;
    state = restore(launch, machine);
    left = launch.epoch;
    if (Watches && launch.records[machine].phase == Phase::Watching)
      watch = launch.watches[machine];
    else if (Watches)
      watch.start(state, getSnapshot(launch));
  }

  LAVM_DEVICE bool advance(const Launch<Cell> &launch,
                           uint32_t burst = kBurst) {
    burst = burst < left ? burst : left;
    uint32_t taken = 0;
    for (; taken < burst && state.steps < launch.budget; ++taken) {
      Effect<Cell> effect = step(launch.shape, state);
      if (effect.halted)
        break;
      if (uint64_t period =
              Watches ? watch.observe(state, effect, getSnapshot(launch)) : 0)
        state.steps = skipWholeCycles(state.steps, period, launch.budget);
    }
    simt::noteIterations(taken);
    left -= taken;
    return taken == burst && left != 0;
  }

  /// Returns whether the machine is finished.
  LAVM_DEVICE bool save(const Launch<Cell> &launch) {
    Phase phase = isHalted(launch.shape, state)  ? Phase::Halted
                  : state.steps == launch.budget ? Phase::TimedOut
                  : Watches                      ? Phase::Watching
                                                 : Phase::Running;
    launch.records[machine] = {state, state.steps, state.extent, phase};
    if (phase == Phase::Watching)
      launch.watches[machine] = watch;
    return phase >= Phase::Halted;
  }

  LAVM_DEVICE void end(const Launch<Cell> &launch) {
    if (!save(launch))
      push(launch.onward, machine);
  }

private:
  LAVM_DEVICE Cell *getSnapshot(const Launch<Cell> &launch) const {
    return launch.snapshots + machine * launch.shape.memoryWords;
  }

  uint64_t machine = 0;
  Configuration<Cell> state;
  CycleWatch<Cell> watch;
  uint32_t left = 0;
};

/// Runs fused operations out of this lane's column of shared memory.
template <typename Cell>
class FusedVisit {
public:
  static constexpr uint32_t kBurst = 128;

  LAVM_DEVICE void begin(const Launch<Cell> &launch, uint64_t index) {
    machine = index;
    const GpuFusedProgram<Cell> &program = launch.fused[machine];
    for (unsigned row = 0; row < program.numOps; ++row)
      getOp(row) = program.ops[row];
    for (unsigned row = 0; row < program.numSlots; ++row)
      Column()[row] = program.slots[row];
    op = 0;
    left = launch.epoch;
    // The budget's last step is left for the literal step that must follow.
    uint64_t spare = launch.budget - launch.records[machine].steps - 1;
    allowance = stepsLeft = spare < UINT32_MAX ? uint32_t(spare) : UINT32_MAX;
  }

  LAVM_DEVICE bool advance(const Launch<Cell> &launch) {
    uint32_t burst = kBurst < left ? kBurst : left, taken = 0;
    for (; taken < burst; ++taken) {
      FusedOp<uint8_t> current = getOp(op);
      if (!canAfford(current))
        break;
      stepsLeft -= current.cost;
      op = execute(current, Column(), launch.shape.mask);
    }
    simt::noteIterations(taken);
    left -= taken;
    return taken == burst && left != 0;
  }

  LAVM_DEVICE void end(const Launch<Cell> &launch) {
    Configuration<Cell> state = restore(launch, machine);
    launch.fused[machine].unload(Column(), op, allowance - stepsLeft, state);
    bool goesOn = canAfford(getOp(op));
    if (goesOn)
      step(launch.shape, state);
    launch.records[machine] = {state, state.steps, state.extent,
                               Phase::Running};
    push(goesOn ? launch.onward : launch.literal, machine);
  }

private:
  LAVM_DEVICE static SharedTile<Cell> &getTile() {
    return *static_cast<SharedTile<Cell> *>(simt::getSharedMemory());
  }
  LAVM_DEVICE static FusedOp<uint8_t> &getOp(unsigned row) {
    return getTile().ops[row][simt::getThreadInBlock()];
  }

  struct Column {
    LAVM_DEVICE Cell &operator[](unsigned row) const {
      return getTile().slots[row][simt::getThreadInBlock()];
    }
  };

  /// An exit's cost of 0 wraps round, so one comparison rules it out too.
  LAVM_DEVICE bool canAfford(const FusedOp<uint8_t> &next) const {
    return uint32_t(next.cost) - 1 < stepsLeft;
  }

  uint64_t machine = 0;
  unsigned op = 0;
  uint32_t left = 0;
  uint32_t allowance = 0;
  uint32_t stepsLeft = 0;
};

} // namespace lavm::cuda

#endif // LAVM_RUNTIME_CUDA_VISITS_H
