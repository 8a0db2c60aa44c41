//===- Decider.cpp - Trying the deciders in turn --------------------------===//

#include "decide/Accelerator.h"
#include "decide/InvariantSearch.h"
#include "engine/CycleSearch.h"
#include "lavm/Runtime/Instance.h"

using namespace lavm;
using namespace lavm::decide;

static constexpr uint64_t kFirstRound = 512;
static constexpr unsigned kMostSplitBits = 6;

class Decider::Impl {
public:
  Impl(const Machine &machine, DecideOptions options, Monitor *given)
      : machine(machine), shape(machine), options(options),
        monitor(given ? *given : idleMonitor), state(machine),
        snapshot(machine) {}

  /// The rounds grow geometrically, so that an easy machine is settled cheaply.
  Decision decide(const Job &job, Certificate *evidence) {
    requireFit(job, machine);
    state.start(job);
    certificate = evidence;
    decision = {.reason = Reason::Executed};
    uint64_t left = options.effort;
    auto take = [&](uint64_t wanted) {
      wanted = std::min(wanted, left);
      left -= wanted;
      return wanted;
    };
    for (uint64_t round = kFirstRound, splitBits = 0; left != 0;
         round = std::min(4 * round, UINT64_MAX / 16), ++splitBits) {
      if (watch(take(round)) || accelerate(take(8 * round)) ||
          (splitBits <= kMostSplitBits &&
           findInvariant(splitBits, take(8 * round))))
        break;
      monitor.poll();
    }
    if (decision.status == Status::Unknown)
      decision.reason = Reason::None;
    decision.steps += state.steps;
    decision.output.assign(state.output, state.output + state.outputLength);
    return std::move(decision);
  }

  const Machine machine;
  const Configuration<Word> &getState() const { return state; }

private:
  bool conclude(Status status, Reason reason) {
    decision.status = status;
    decision.reason = reason;
    return true;
  }

  bool watch(uint64_t steps) {
    uint64_t before = state.steps;
    uint64_t period =
        findCycle(shape, state, snapshot.memory, before + steps, monitor);
    if (certificate)
      appendLeg(certificate->path, {.steps = state.steps - before});
    if (period == 0)
      return isHalted(shape, state) &&
             conclude(Status::Halted, decision.reason);
    if (certificate)
      certificate->path.push_back(
          {.turns = kForever, .body = {{.steps = period}}});
    return conclude(Status::Diverges, Reason::Cycle);
  }

  bool accelerate(uint64_t effort) {
    Accelerator accelerator(shape, state, std::nullopt, monitor);
    Accelerator::Outcome outcome =
        accelerator.run(effort, certificate ? &certificate->path : nullptr);
    decision.steps += accelerator.getSkippedSteps();
    if (outcome == Accelerator::Outcome::Endless)
      return conclude(Status::Diverges, accelerator.getReason());
    decision.reason = std::max(decision.reason, accelerator.getReason());
    return outcome == Accelerator::Outcome::Halted &&
           conclude(Status::Halted, decision.reason);
  }

  bool findInvariant(unsigned splitBits, uint64_t effort) {
    std::optional<InvariantProof> proof =
        decide::findInvariant(shape, state, splitBits, effort);
    if (proof && certificate)
      certificate->invariant = std::move(proof->invariant);
    return proof && conclude(Status::Diverges, proof->reason);
  }

  const Shape<Word> shape;
  const DecideOptions options;
  Monitor idleMonitor;
  Monitor &monitor;
  Instance<Word> state;
  Instance<Word> snapshot;
  Decision decision;
  Certificate *certificate = nullptr;
};

Decider::Decider(const Machine &machine, DecideOptions options,
                 Monitor *monitor) {
  machine.validate();
  impl = std::make_unique<Impl>(machine, options, monitor);
}

Decider::~Decider() = default;

Decision Decider::decide(const Job &job) { return impl->decide(job, nullptr); }

Certificate Decider::certify(const Job &job) {
  Certificate certificate{impl->machine,
                          job.program.getWords(),
                          {job.input.begin(), job.input.end()}};
  certificate.decision = impl->decide(job, &certificate);
  if (certificate.decision.status == Status::Unknown)
    certificate.path.clear();
  return certificate;
}

const Configuration<Word> &Decider::getLastConfiguration() const {
  return impl->getState();
}
