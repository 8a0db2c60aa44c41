//===- Interleaver.h - The fused interpreter for many different programs --===//

#ifndef LAVM_RUNTIME_CPU_INTERLEAVER_H
#define LAVM_RUNTIME_CPU_INTERLEAVER_H

#include "cpu/Runner.h"
#include "fusion/FusedProgram.h"

namespace lavm::cpu {

/// Runs several machines in turn, one operation each. No branch depends on a
/// machine, and each one's latency hides behind the work of the others.
template <typename Cell>
class Interleaver {
public:
  Interleaver(const Shape<Cell> &shape, Monitor &monitor)
      : shape(shape), monitor(monitor) {}

  void run(std::span<Runner<Cell> *const> runners);

private:
  static constexpr unsigned kLanes = 4;

  struct Lane {
    Runner<Cell> *runner = nullptr;
    unsigned op = 0;
    uint64_t steps = 0;
  };

  void admit(unsigned lane, Runner<Cell> &runner);
  void vacate(unsigned lane);
  uint64_t getSafeOps(unsigned lane) const;
  template <unsigned Count>
  void advance(unsigned firstLane, uint64_t ops);

  const Shape<Cell> shape;
  Monitor &monitor;
  Lane lanes[kLanes];
  CpuFusedProgram<Cell> programs[kLanes];
};

} // namespace lavm::cpu

#endif // LAVM_RUNTIME_CPU_INTERLEAVER_H
