//===- Lockstep.cpp - One program on many inputs, in SIMD lanes -----------===//

#include "cpu/Lockstep.h"
#include "fusion/Fuser.h"

using namespace lavm;
using namespace lavm::cpu;

/// Lanes are refilled between bursts of this many sweeps.
static constexpr uint64_t kLongestBurst = 64;
static constexpr uint64_t kShortestBurst = 2;
static constexpr uint32_t kMostAllowance = 1 << 30;
static constexpr uint32_t kVacant = UINT16_MAX;

template <typename Cell>
bool Lockstep<Cell>::fuse(std::span<Runner<Cell> *const> runners) {
  // If this one's output tape is full, so are the others'.
  const Runner<Cell> &model = **std::ranges::min_element(
      runners, {}, [](auto *runner) { return runner->outputLength; });
  Fuser fuser(shape, model, program);
  std::vector<Cell> differences;
  roots.clear();
  for (const Runner<Cell> *runner : runners) {
    roots.push_back(fuser.addRoot(runner->pc));
    size_t extent = std::max(runner->extent, model.extent);
    differences.resize(std::max(differences.size(), extent));
    for (size_t address = 0; address < extent; ++address)
      differences[address] |= runner->memory[address] ^ model.memory[address];
  }
  for (uint32_t address = 0; address < differences.size(); ++address)
    if (differences[address] != 0)
      fuser.markVarying(address);
  return fuser.fuse();
}

template <typename Cell>
void Lockstep<Cell>::admit(size_t lane, Runner<Cell> &runner, unsigned root) {
  if (!program.load(runner, shape.mask, Column{slots.data(), lane}))
    return;
  tenants[lane] = &runner;
  ops.lanes[lane] = root;
  occupied[root] = true;
  stepsLeft.lanes[lane] = allowances.lanes[lane] =
      Cell(std::min<uint64_t>(runner.limit - runner.steps - 1, kMostAllowance));
}

template <typename Cell>
void Lockstep<Cell>::retire(size_t lane) {
  program.unload(Column{slots.data(), lane}, ops.lanes[lane],
                 allowances.lanes[lane] - stepsLeft.lanes[lane],
                 *tenants[lane]);
  tenants[lane] = nullptr;
  ops.lanes[lane] = kVacant;
}

template <typename Cell>
bool Lockstep<Cell>::run(std::span<Runner<Cell> *const> runners) {
  if (!fuse(runners))
    return false;
  order.clear();
  uint64_t sweepCost = 0;
  for (unsigned op = 0; op < program.numOps; ++op) {
    sweepCost += program.ops[op].cost;
    if (program.ops[op].cost != 0)
      order.push_back(op);
  }
  std::ranges::sort(order, {},
                    [&](unsigned op) { return program.entries[op].pc; });
  occupied.assign(program.numOps, false);
  slots.resize(program.numSlots);
  for (unsigned slot = 0; slot < program.numSlots; ++slot)
    std::ranges::fill(slots[slot].lanes, program.slots[slot]);
  std::ranges::fill(ops.lanes, kVacant);
  std::ranges::fill(tenants, nullptr);

  size_t width = std::min(LaneRow<Cell>::kWidth, runners.size()), next = 0;
  Sweep<Cell> sweep{program.ops, order,      occupied.data(), slots.data(),
                    &ops,        &stepsLeft, width,           shape.mask};
  auto isSpent = [&](size_t lane) {
    return program.ops[ops.lanes[lane]].cost == 0 ||
           stepsLeft.lanes[lane] < kShortestBurst * sweepCost;
  };
  while (true) {
    uint64_t fewestSteps = kLongestBurst * sweepCost;
    size_t busy = 0;
    for (size_t lane = 0; lane < width; ++lane) {
      while (tenants[lane] ? isSpent(lane) : next != runners.size()) {
        if (tenants[lane]) {
          retire(lane);
        } else {
          admit(lane, *runners[next], roots[next]);
          ++next;
        }
      }
      if (tenants[lane]) {
        fewestSteps = std::min<uint64_t>(fewestSteps, stepsLeft.lanes[lane]);
        ++busy;
      }
    }
    // Stragglers go back, to be packed into fewer lanes.
    if (busy <= width / 4)
      break;
    runSweeps(sweep, fewestSteps / sweepCost);
    monitor.poll();
  }
  for (size_t lane = 0; lane < width; ++lane)
    if (tenants[lane])
      retire(lane);
  return true;
}

template class cpu::Lockstep<uint32_t>;
template class cpu::Lockstep<uint64_t>;
