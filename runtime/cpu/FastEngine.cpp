//===- FastEngine.cpp - The fast engine's choice of tier ------------------===//
//
// Most machines halt within their first steps, which are taken literally. The
// rest alternate between a short attempt to skip ahead and a stint in the tier
// that suits them. Both grow geometrically, so attempts that fail cost a small
// share.
//
//===----------------------------------------------------------------------===//

#include "cpu/CpuEngines.h"
#include "cpu/Interleaver.h"
#include "cpu/Lockstep.h"
#include "cpu/Native.h"
#include "cpu/Sprint.h"
#include "decide/Accelerator.h"
#include "engine/CycleSearch.h"
#include "lavm/Support/Pool.h"

using namespace lavm;
using namespace lavm::cpu;

static constexpr uint64_t kFirstSteps = 64;
/// Fusion does not pay for fewer steps than this.
static constexpr uint64_t kFewestFusedSteps = 512;
static constexpr uint64_t kFirstStint = 1 << 17;
static constexpr uint64_t kLongestStint = uint64_t(1) << 44;
static constexpr uint64_t kFirstWatch = 256;
static constexpr uint64_t kFirstEffort = 2048;
/// An attempt to skip is literal, and a tier is up to a hundred times faster.
static constexpr uint64_t kStintPerAttemptedStep = 2048;
static constexpr uint64_t kLeastSkippedPerEffort = 32;
static constexpr uint64_t kLongestPatience = 1 << 22;
/// Bounds the memory of the runners that one thread holds.
static constexpr size_t kMostRunnerWords = 1 << 19;

namespace {

/// One thread's storage and tiers.
template <typename Cell>
class Worker {
public:
  Worker(const Machine &machine, const EngineOptions &options,
         const NativeThresholds &native)
      : machine(machine), shape(machine), budget(options.maxSteps),
        skip(options.skip), native(native), monitor(*options.monitor),
        mostRunners(std::max<size_t>(
            4, kMostRunnerWords /
                   (size_t(machine.memoryWords) + machine.outputWords))),
        snapshot(machine), widened(machine), interleaver(shape, monitor),
        lockstep(shape, monitor) {}

  void run(std::span<const Job> batch, Results &batchResults) {
    jobs = batch;
    results = &batchResults;
    live.clear();
    for (size_t job = 0; job < jobs.size(); ++job) {
      if (live.size() == runners.size())
        runners.push_back(std::make_unique<Runner<Cell>>(machine));
      Runner<Cell> &runner = *runners[live.size()];
      runner.start(jobs[job]);
      runner.job = job;
      if (!settle(runner,
                  sprintUntil(shape, runner, std::min(budget, kFirstSteps))) &&
          !begin(runner))
        live.push_back(&runner);
      if (live.size() == mostRunners)
        finishLive();
    }
    finishLive();
  }

private:
  /// Records the result if the machine has one. The functions below likewise
  /// return whether the machine is done.
  bool settle(Runner<Cell> &runner, bool halted) {
    if (!halted && runner.steps < budget)
      return false;
    results->set(runner.job, halted ? Status::Halted : Status::Timeout, runner);
    return true;
  }

  bool stepLiterally(Runner<Cell> &runner, uint64_t steps) {
    return settle(runner, sprintUntil(shape, runner,
                                      addWithin(runner.steps, steps, budget)));
  }

  bool shareProgram(size_t job, size_t other) const {
    return other < jobs.size() &&
           jobs[job].program.bytes == jobs[other].program.bytes;
  }

  bool begin(Runner<Cell> &runner) {
    runner.patience = 1;
    runner.stint = kFirstStint;
    runner.lastStretch = 0;
    // In lockstep, a whole first stint costs less than an analysis.
    constexpr size_t kReach = Lockstep<Cell>::kFewestRunners;
    bool hasCompany = shareProgram(runner.job, runner.job + kReach) ||
                      shareProgram(runner.job, runner.job - kReach);
    return prepareStint(runner, hasCompany ? kFirstWatch / 2 : kFirstWatch,
                        hasCompany ? 0 : kFirstEffort);
  }

  bool prepareStint(Runner<Cell> &runner, uint64_t watch, uint64_t effort) {
    if (skip && (skipCycle(runner, watch) || skipLoops(runner, effort)))
      return true;
    if (budget - runner.steps < kFewestFusedSteps)
      return stepLiterally(runner, kFewestFusedSteps);
    // Without skipping, stints matter only until it is time for native code.
    bool isUnbroken = !skip && runner.lastStretch >= native.stretch;
    runner.limit =
        addWithin(runner.steps,
                  isUnbroken ? kLongestStint
                  : skip     ? runner.stint
                             : std::max(runner.stint, 2 * native.stretch),
                  budget);
    runner.stint = std::min(8 * runner.stint, kLongestStint);
    return false;
  }

  bool skipCycle(Runner<Cell> &runner, uint64_t window) {
    uint64_t period =
        findCycle(shape, runner, snapshot.memory,
                  addWithin(runner.steps, window, budget), monitor);
    if (period == 0)
      return stepLiterally(runner, 0);
    runner.steps = skipWholeCycles(runner.steps, period, budget);
    return settle(runner, stepUntil(shape, runner, budget, monitor));
  }

  bool skipLoops(Runner<Cell> &runner, uint64_t effort) {
    if (effort == 0 || budget - runner.steps < 4 * kFirstEffort)
      return false;
    widened.copyFrom(runner);
    decide::Accelerator accelerator(Shape<Word>(machine), widened, budget,
                                    monitor);
    // Go on for as long as this is faster than a tier would be.
    for (bool pays = true; pays; monitor.poll()) {
      uint64_t before = accelerator.getSkippedSteps().get_ui();
      bool isRunning = accelerator.run(effort, nullptr) ==
                       decide::Accelerator::Outcome::Running;
      pays = isRunning && accelerator.getSkippedSteps().get_ui() - before >=
                              kLeastSkippedPerEffort * effort;
    }
    runner.copyFrom(widened);
    runner.steps += accelerator.getSkippedSteps().get_ui();
    return stepLiterally(runner, 0);
  }

  /// Takes over from a tier, which stopped at an exit or near the limit.
  bool resume(Runner<Cell> &runner) {
    monitor.poll();
    runner.lastStretch = runner.steps - runner.handedOverAt;
    runner.patience =
        runner.lastStretch >= kFewestFusedSteps
            ? 32
            : std::clamp<uint64_t>(4 * runner.patience, 64, kLongestPatience);
    uint64_t left = runner.limit - runner.steps;
    if (stepLiterally(runner, left < kFewestFusedSteps
                                  ? left
                                  : std::min(left, runner.patience)))
      return true;
    uint64_t attempt = runner.stint / kStintPerAttemptedStep;
    return runner.steps == runner.limit &&
           prepareStint(runner, kFirstWatch + attempt,
                        2 * kFirstEffort + attempt);
  }

  bool deservesNativeCode(const Runner<Cell> &runner) const {
    return runner.lastStretch >= native.stretch &&
           budget - runner.steps >= native.remaining;
  }

  void advanceLive() {
    loners.clear();
    for (auto first = live.begin(), last = first; first != live.end();
         first = last) {
      last = std::find_if(first, live.end(), [&](auto *runner) {
        return !shareProgram((*first)->job, runner->job);
      });
      std::span<Runner<Cell> *const> group(first, last);
      if (group.size() >= Lockstep<Cell>::kFewestRunners && lockstep.run(group))
        continue;
      for (Runner<Cell> *runner : group)
        if (!deservesNativeCode(*runner) ||
            !runNatively(machine, *runner, monitor))
          loners.push_back(runner);
    }
    interleaver.run(loners);
  }

  void finishLive() {
    while (!live.empty()) {
      for (Runner<Cell> *runner : live)
        runner->handedOverAt = runner->steps;
      advanceLive();
      std::erase_if(live,
                    [&](Runner<Cell> *runner) { return resume(*runner); });
    }
  }

  const Machine machine;
  const Shape<Cell> shape;
  const uint64_t budget;
  const bool skip;
  const NativeThresholds native;
  Monitor &monitor;
  const size_t mostRunners;
  std::span<const Job> jobs;
  Results *results = nullptr;
  std::vector<std::unique_ptr<Runner<Cell>>> runners;
  std::vector<Runner<Cell> *> live, loners;
  Instance<Cell> snapshot;
  Instance<Word> widened;
  Interleaver<Cell> interleaver;
  Lockstep<Cell> lockstep;
};

template <typename Cell>
class FastEngine : public Engine {
public:
  FastEngine(const Machine &machine, const EngineOptions &options,
             NativeThresholds native)
      : Engine(machine, options), native(native) {}

private:
  void runChecked(std::span<const Job> jobs, Results &results) override {
    workers.borrow(machine, options, native)->run(jobs, results);
  }

  const NativeThresholds native;
  Pool<Worker<Cell>> workers;
};

} // namespace

std::unique_ptr<Engine> cpu::createFastEngine(const Machine &machine,
                                              const EngineOptions &options,
                                              NativeThresholds native) {
  if (machine.getCellBits() <= 32)
    return std::make_unique<FastEngine<uint32_t>>(machine, options, native);
  return std::make_unique<FastEngine<uint64_t>>(machine, options, native);
}
