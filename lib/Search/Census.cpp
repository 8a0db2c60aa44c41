//===- Census.cpp - How often, and when, random programs halt -------------===//

#include "lavm/Search/Census.h"
#include "lavm/Runtime/Batches.h"

#include <cmath>

using namespace lavm;

/// Step counts below this are tallied in an array, not in the map.
static constexpr size_t kCommonSteps = 256;

uint64_t Census::countHaltingAfter(const mpz_class &steps) const {
  uint64_t count = 0;
  for (auto bucket = histogram.upper_bound(steps); bucket != histogram.end();
       ++bucket)
    count += bucket->second;
  return count;
}

std::pair<double, double> Census::getHaltingInterval() const {
  constexpr double kZ = 1.959963984540054;
  auto trials = double(programs - tooLarge),
       halted = double(getCount(Status::Halted));
  if (trials == 0)
    return {0, 1};
  double centre = halted + kZ * kZ / 2,
         spread =
             kZ * std::sqrt(halted * (trials - halted) / trials + kZ * kZ / 4);
  return {std::max(0.0, (centre - spread) / (trials + kZ * kZ)),
          std::min(1.0, (centre + spread) / (trials + kZ * kZ))};
}

Census &Census::operator+=(const Census &other) {
  programs += other.programs;
  tooLarge += other.tooLarge;
  for (unsigned status = 0; status < kNumStatuses; ++status)
    statuses[status] += other.statuses[status];
  for (const auto &[steps, count] : other.histogram)
    histogram[steps] += count;
  for (auto [reason, count] : other.reasons)
    reasons[reason] += count;
  return *this;
}

Machine SearchOptions::resolveMachine(const ProgramSpace &space) const {
  machine.resolve().validate();
  return machine.resolve(
      {space.getLargestSize(machine.resolve()), kMaxCoreArity, kMaxCoreArity});
}

std::unique_ptr<Engine>
SearchOptions::createEngine(const Machine &target) const {
  EngineOptions options = engine;
  options.detail = Detail::Steps;
  if (decide)
    options.maxSteps = kStepsBeforeDeciding;
  return lavm::createEngine(target, options);
}

CensusTaker::Scratch::Scratch(const CensusTaker &taker)
    : batch(taker.sampler, taker.options.seed, taker.options.machine,
            taker.inputs) {
  if (taker.options.decide)
    decider.emplace(taker.engine->getMachine(), *taker.options.decide,
                    taker.engine->getOptions().monitor);
}

CensusTaker::CensusTaker(const SearchOptions &options, InputKind inputs,
                         bool all)
    : options(options), inputs(inputs), space(options.length, options.withBrk),
      sampler(space,
              all ? Sampler::Method::Enumerate : Sampler::Method::Automatic),
      engine(options.createEngine(options.resolveMachine(space))) {
  if (inputs == InputKind::Random &&
      (engine->getMachine().inputWords == 0 || engine->getMachine().isPacked()))
    fail<UsageError>("programs read no input on this machine, so random inputs "
                     "would change nothing");
}

Census CensusTaker::runBatch(uint64_t first, size_t count) {
  Pool<Scratch>::Loan own = scratch.borrow(*this);
  own->batch.fill(first, count);
  std::span<const Job> jobs = own->batch.getJobs();
  engine->run(jobs, own->results);

  Census census{.programs = count, .tooLarge = count - jobs.size()};
  std::array<uint64_t, kCommonSteps> common{};
  for (size_t job = 0; job < jobs.size(); ++job) {
    Result result = own->results[job];
    if (result.status == Status::Halted) {
      ++(result.steps < kCommonSteps ? common[result.steps]
                                     : census.histogram[result.steps]);
    } else if (own->decider) {
      Decision decision = own->decider->decide(jobs[job]);
      result.status = decision.status;
      ++census.reasons[{decision.status, decision.reason}];
      if (decision.status == Status::Halted)
        ++census.histogram[decision.steps];
    }
    ++census.statuses[unsigned(result.status)];
  }
  for (size_t steps = 0; steps < kCommonSteps; ++steps)
    if (common[steps] != 0)
      census.histogram[steps] += common[steps];
  return census;
}

void CensusTaker::run(uint64_t first, uint64_t count,
                      const std::function<void(const Census &)> &onPart) {
  sampler.requireCount(first + count);
  BatchPlan plan = BatchPlan::of(*engine);
  uint64_t done = 0;
  runPipeline(plan.threads, [&]() -> Task {
    size_t size = plan.getNextSize(count - done, count, /*grain=*/512);
    if (size == 0)
      return {};
    return [&, size, start = first + std::exchange(done, done + size)] {
      return [&, part = runBatch(start, size)] { onPart(part); };
    };
  });
}

Census CensusTaker::run(uint64_t first, uint64_t count) {
  Census total;
  run(first, count, [&](const Census &part) { total += part; });
  return total;
}
