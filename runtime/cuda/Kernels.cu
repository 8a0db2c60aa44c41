//===- Kernels.cu - The hypervisor's kernels ------------------------------===//

#include "cuda/Visits.h"
#include "fusion/Fuser.h"

namespace lavm::cuda {

template <typename Cell>
LAVM_DEVICE Cell readStoredWord(const uint8_t *words, uint32_t wordBytes,
                                uint32_t index) {
  Cell word = 0;
  for (uint32_t byte = wordBytes; byte-- > 0;)
    word = word << 8 | words[uint64_t(index) * wordBytes + byte];
  return word;
}

/// Enters every initial configuration, a warp to a machine so that stores
/// coalesce.
template <typename Cell>
LAVM_KERNEL void loadKernel(Launch<Cell> launch) {
  uint32_t memoryWords = launch.shape.memoryWords;
  uint64_t numWarps = simt::getNumThreads() / simt::kWarpSize;
  for (uint64_t machine = simt::getThread() / simt::kWarpSize;
       machine < launch.numMachines; machine += numWarps) {
    JobRecord job = reinterpret_cast<const JobRecord *>(launch.upload)[machine];
    Cell *memory = launch.memories + machine * memoryWords;
    for (uint32_t address = simt::getLane(); address < memoryWords;
         address += simt::kWarpSize)
      memory[address] = address < job.storedWords
                            ? readStoredWord<Cell>(launch.upload + job.program,
                                                   job.wordBytes, address)
                            : 0;
    if (simt::getLane() == 0) {
      launch.records[machine] = {{}, 0, job.storedWords, Phase::Running};
      launch.onward.machines[machine] = machine;
    }
  }
}

/// Persistent workers: a lane whose visit ends takes the next machine of the
/// queue, and survivors are compacted into another queue.
template <typename Cell, typename Visit>
LAVM_KERNEL void refillKernel(Launch<Cell> launch) {
  Visit visit;
  bool busy = false, drained = false;
  while (true) {
    uint32_t idle = simt::ballot(!busy);
    if (drained && idle == ~0u)
      return;
    if (!drained && idle != 0) {
      // One atomic serves the whole warp.
      unsigned lane = simt::getLane(), wanted = simt::countBits(idle);
      uint64_t first =
          launch.begin +
          simt::broadcast(lane == 0 ? simt::fetchAdd(launch.cursor, wanted)
                                    : 0);
      uint64_t position = first + simt::countBits(idle & ((1u << lane) - 1));
      drained = first + wanted >= launch.end;
      if (!busy && position < launch.end) {
        visit.begin(launch, launch.source[position]);
        busy = true;
      }
    }
    if (busy && !visit.advance(launch)) {
      visit.end(launch);
      busy = false;
    }
  }
}

/// Sorts machines into those that fuse and those that need the literal step.
template <typename Cell>
LAVM_KERNEL void fuseKernel(Launch<Cell> launch) {
  for (uint64_t position = launch.begin + simt::getThread();
       position < launch.end; position += simt::getNumThreads()) {
    uint64_t machine = launch.source[position];
    Configuration<Cell> state = launch.getConfiguration(machine);
    // Local memory is interleaved by lane, so building there coalesces.
    GpuFusedProgram<Cell> program;
    Shape<Cell> shape = launch.shape;
    bool fused = Fuser<GpuFusedProgram<Cell>>(shape, state, program).fuse();
    if (fused)
      launch.fused[machine] = program;
    push(fused ? launch.onward : launch.literal, machine);
  }
}

/// The paper's Algorithm 1: worker g of W visits machines g, g + W, ... in
/// turn, for one epoch each. A launch takes a range of those visits, so that it
/// is bounded.
template <typename Cell, bool Watches>
LAVM_KERNEL void stripeKernel(Launch<Cell> launch) {
  uint64_t workers = simt::getNumThreads();
  uint64_t stripeLength = (launch.numMachines + workers - 1) / workers;
  uint64_t position = launch.begin % stripeLength;
  for (uint64_t turn = launch.begin; turn < launch.end; ++turn) {
    uint64_t machine = simt::getThread() + position * workers;
    position = position + 1 == stripeLength ? 0 : position + 1;
    bool live =
        machine < launch.numMachines && !launch.records[machine].isFinished();
    if (simt::ballot(live) == 0 || !live)
      continue;
    LiteralVisit<Cell, Watches> visit;
    visit.begin(launch, machine);
    visit.advance(launch, launch.epoch);
    if (visit.save(launch))
      simt::fetchAdd(launch.cursor, 1);
  }
}

template <typename Cell>
const void *getKernel(Kernel kernel) {
  void (*const kernels[kNumKernels])(Launch<Cell>) = {
      loadKernel<Cell>,
      refillKernel<Cell, LiteralVisit<Cell, false>>,
      refillKernel<Cell, LiteralVisit<Cell, true>>,
      fuseKernel<Cell>,
      refillKernel<Cell, FusedVisit<Cell>>,
      stripeKernel<Cell, false>,
      stripeKernel<Cell, true>,
  };
  return reinterpret_cast<const void *>(kernels[unsigned(kernel)]);
}

template const void *getKernel<uint32_t>(Kernel);
template const void *getKernel<uint64_t>(Kernel);

} // namespace lavm::cuda
