//===- Interleaver.cpp - The fused interpreter for many different programs
//-===//

#include "cpu/Interleaver.h"
#include "fusion/Fuser.h"

using namespace lavm;
using namespace lavm::cpu;

/// An exit is noticed only between bursts, and wastes the rest of one.
static constexpr uint64_t kLongestBurst = 1024;
/// The literal step is cheaper than a shorter burst.
static constexpr uint64_t kShortestBurst = 8;

template <typename Cell>
void Interleaver<Cell>::admit(unsigned lane, Runner<Cell> &runner) {
  if (Fuser(shape, runner, programs[lane]).fuse())
    lanes[lane].runner = &runner;
  if (!lanes[lane].runner || getSafeOps(lane) < kShortestBurst)
    vacate(lane);
}

/// Leaves the lane spinning on an exit, so the hot loop needs no test for it.
template <typename Cell>
void Interleaver<Cell>::vacate(unsigned lane) {
  lanes[lane] = {};
  programs[lane].ops[0] = {};
  programs[lane].slots[kSinkSlot] = 0;
}

template <typename Cell>
uint64_t Interleaver<Cell>::getSafeOps(unsigned index) const {
  const Lane &lane = lanes[index];
  const CpuFusedProgram<Cell> &program = programs[index];
  uint64_t left = lane.runner->limit - lane.runner->steps - lane.steps;
  if (left == 0 || program.ops[lane.op].cost == 0)
    return 0;
  return left > kLongestBurst * kMaxFusedCost ? kLongestBurst
                                              : (left - 1) / program.maxCost;
}

template <typename Cell>
template <unsigned Count>
void Interleaver<Cell>::advance(unsigned firstLane, uint64_t ops) {
  CpuFusedProgram<Cell> *first = programs + firstLane;
  Cell mask = shape.mask;
  unsigned next[Count], steps[Count] = {};
  for (unsigned lane = 0; lane < Count; ++lane)
    next[lane] = lanes[firstLane + lane].op;
  for (; ops != 0; --ops) {
#pragma GCC unroll 8
    for (unsigned lane = 0; lane < Count; ++lane) {
      const auto &op = first[lane].ops[next[lane]];
      steps[lane] += op.cost;
      next[lane] = execute(op, first[lane].slots, mask);
    }
  }
  for (unsigned lane = 0; lane < Count; ++lane) {
    lanes[firstLane + lane].op = next[lane];
    lanes[firstLane + lane].steps += steps[lane];
  }
}

template <typename Cell>
void Interleaver<Cell>::run(std::span<Runner<Cell> *const> runners) {
  for (unsigned lane = 0; lane < kLanes; ++lane)
    vacate(lane);
  auto waiting = runners.begin();
  for (uint64_t bursts = 1;; ++bursts) {
    uint64_t burst = kLongestBurst;
    unsigned busy = 0, lastBusy = 0;
    for (unsigned index = 0; index < kLanes; ++index) {
      Lane &lane = lanes[index];
      if (lane.runner && getSafeOps(index) < kShortestBurst) {
        programs[index].unload(programs[index].slots, lane.op, lane.steps,
                               *lane.runner);
        monitor.poll(lane.steps);
        vacate(index);
      }
      while (!lane.runner && waiting != runners.end())
        admit(index, **waiting++);
      if (lane.runner) {
        burst = std::min(burst, getSafeOps(index));
        ++busy;
        lastBusy = index;
      }
    }
    if (busy == 0)
      return;
    if (busy == 1)
      advance<1>(lastBusy, burst);
    else
      advance<kLanes>(0, burst);
    if (bursts % 1024 == 0)
      monitor.poll();
  }
}

template class cpu::Interleaver<uint32_t>;
template class cpu::Interleaver<uint64_t>;
