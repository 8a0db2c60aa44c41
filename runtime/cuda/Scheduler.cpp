//===- Scheduler.cpp - The order of launches for one batch ----------------===//

#include "cuda/Scheduler.h"

#include <algorithm>

using namespace lavm;
using namespace lavm::cuda;

/// No thread takes more steps than about this in one launch. Even at a miss to
/// device memory for every step, that is a fraction of a second.
static constexpr uint64_t kStepsPerLaunch = 2 * uint64_t(kMaxEpoch);
/// Fusing a machine, or starting a visit, counts as this many steps.
static constexpr uint32_t kStepsPerFusion = 4096;
static constexpr uint32_t kStepsPerVisit = 16;
static constexpr uint32_t kFirstSteps = 128;
static constexpr uint32_t kRefillEpoch = 1 << 14;
static constexpr uint32_t kStripedEpoch = 1 << 10;
static constexpr uint64_t kFirstWatch = 512;
/// Watching is literal, so fused stints must be far longer to dominate.
static constexpr uint64_t kFusedOpsPerWatchedStep = 64;

static uint64_t divideUp(uint64_t a, uint64_t b) { return (a + b - 1) / b; }

namespace {

template <typename Cell>
class Scheduler {
  using QueueName = ScheduleMemory::QueueName;
  using enum ScheduleMemory::QueueName;

public:
  Scheduler(Stream &stream, const Launch<Cell> &batch,
            const ScheduleMemory &memory, const EngineOptions &options)
      : stream(stream), batch(batch), memory(memory), options(options) {
    this->batch.cursor = memory.counters + NumQueues;
  }

  void run() {
    stream.clear(memory.counters, kCounterBytes);
    batch.onward = getQueue(Live);
    launch(Kernel::Load,
           getBlocks(Kernel::Load, batch.numMachines * simt::kWarpSize));
    numLive = batch.numMachines;
    if (options.schedule == Schedule::Refill)
      runRefilling();
    else
      runStripes();
  }

private:
  static constexpr size_t kCounterBytes =
      ScheduleMemory::kNumCounters * sizeof(uint64_t);

  Queue getQueue(QueueName name) const {
    return {memory.queues[name], memory.counters + name};
  }
  uint64_t getLength(QueueName name) const {
    return memory.pinnedCounters[name];
  }
  uint32_t getEpoch(uint32_t usual) const {
    return options.epoch != 0 ? std::min(options.epoch, kMaxEpoch) : usual;
  }

  unsigned getBlocks(Kernel kernel, uint64_t threads) const {
    return std::min<uint64_t>(stream.getGpu().residentBlocks[unsigned(kernel)],
                              divideUp(threads, simt::kBlockSize));
  }

  void launch(Kernel kernel, unsigned blocks) {
    stream.launch(getKernel<Cell>(kernel), blocks, getSharedBytes<Cell>(kernel),
                  &batch);
  }

  void readCounters(uint64_t visits) {
    stream.download(memory.pinnedCounters, memory.counters, kCounterBytes);
    stream.wait();
    options.monitor->poll(visits * batch.epoch);
  }

  /// Visits the first `count` machines of a queue, in as many launches as it
  /// takes.
  void visit(Kernel kernel, QueueName from, uint64_t count, uint32_t epoch,
             QueueName to) {
    batch.source = memory.queues[from];
    batch.epoch = epoch;
    batch.onward = getQueue(to);
    batch.literal = getQueue(Literal);
    uint64_t lanes = uint64_t(getBlocks(kernel, count)) * simt::kBlockSize;
    uint64_t slice =
        lanes * (kStepsPerLaunch / std::max(epoch, kStepsPerVisit));
    for (batch.begin = 0; batch.begin < count; batch.begin = batch.end) {
      batch.end = std::min(count, batch.begin + slice);
      stream.clear(batch.cursor, sizeof(uint64_t));
      launch(kernel, getBlocks(kernel, batch.end - batch.begin));
      readCounters(kernel == Kernel::Fuse || epoch <= kFirstSteps
                       ? 0
                       : batch.end - batch.begin);
    }
  }

  void endEpoch() {
    numLive = getLength(Next);
    std::swap(memory.queues[Live], memory.queues[Next]);
    stream.clear(memory.counters, kCounterBytes);
  }

  void runLiteralEpoch(Kernel kernel, uint32_t epoch) {
    visit(kernel, Live, numLive, epoch, Next);
    endEpoch();
  }

  void runFusedEpoch(uint32_t epoch) {
    visit(Kernel::Fuse, Live, numLive, kStepsPerFusion, Fused);
    visit(Kernel::RunFused, Fused, getLength(Fused), epoch, Next);
    visit(options.skip ? Kernel::StepWatching : Kernel::Step, Literal,
          getLength(Literal), epoch, Next);
    endEpoch();
  }

  /// As on the CPU, watching for cycles alternates with fused stints, and both
  /// grow.
  void runRefilling() {
    uint32_t epoch = getEpoch(kRefillEpoch);
    runLiteralEpoch(Kernel::Step, std::min(epoch, kFirstSteps));
    for (uint64_t window = kFirstWatch; numLive != 0; window *= 4) {
      for (uint64_t watched = 0;
           options.skip && numLive != 0 && watched < window; watched += epoch)
        runLiteralEpoch(Kernel::StepWatching,
                        std::min<uint64_t>(epoch, window));
      for (uint64_t ops = 0;
           numLive != 0 && ops < window * kFusedOpsPerWatchedStep; ops += epoch)
        runFusedEpoch(epoch);
    }
  }

  /// A thread for each machine is the special case of stripes of length one.
  void runStripes() {
    Kernel kernel = options.skip ? Kernel::StripeWatching : Kernel::Stripe;
    bool isStriped = options.schedule == Schedule::Striped;
    unsigned blocks = isStriped ? getBlocks(kernel, numLive)
                                : divideUp(numLive, simt::kBlockSize);
    batch.epoch = getEpoch(isStriped ? kStripedEpoch : kRefillEpoch);
    uint64_t waves = divideUp(blocks, getBlocks(kernel, numLive));
    uint64_t turns = std::max<uint64_t>(
        1, kStepsPerLaunch / std::max(batch.epoch, kStepsPerVisit) / waves);
    for (batch.begin = 0; numLive != 0; batch.begin = batch.end) {
      batch.end = batch.begin + turns;
      launch(kernel, blocks);
      readCounters(0);
      numLive = batch.numMachines - memory.pinnedCounters[NumQueues];
    }
  }

  Stream &stream;
  Launch<Cell> batch;
  ScheduleMemory memory;
  const EngineOptions &options;
  uint64_t numLive = 0;
};

} // namespace

template <typename Cell>
void cuda::runSchedule(Stream &stream, const Launch<Cell> &batch,
                       const ScheduleMemory &memory,
                       const EngineOptions &options) {
  Scheduler<Cell>(stream, batch, memory, options).run();
}

template void cuda::runSchedule(Stream &, const Launch<uint32_t> &,
                                const ScheduleMemory &, const EngineOptions &);
template void cuda::runSchedule(Stream &, const Launch<uint64_t> &,
                                const ScheduleMemory &, const EngineOptions &);
