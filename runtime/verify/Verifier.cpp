//===- Verifier.cpp - Replaying a certificate's path ----------------------===//

#include "verify/Verifier.h"
#include "lavm/Runtime/Instance.h"
#include "lavm/Support/BigInt.h"

using namespace lavm;
using verifier::require;

static mpz_class getSteps(const Leg &leg) {
  if (!leg.isLoop())
    return leg.steps;
  require(leg.turns != kForever && leg.steps == 0,
          "an endless loop must come last");
  mpz_class perTurn;
  for (const Leg &inner : leg.body)
    perTurn += getSteps(inner);
  return perTurn * toBigInt(leg.turns);
}

static void replay(const Shape<Word> &shape, Configuration<Word> &state,
                   uint64_t steps, Monitor &monitor) {
  state.steps = 0;
  stepUntil(shape, state, steps, monitor);
  require(state.steps == steps, "the machine halts before the end of the path");
}

/// An exact cycle needs no algebra, so it may rewrite its own code.
static bool isExactCycle(const Machine &machine,
                         const Configuration<Word> &state, const Leg &loop,
                         Monitor &monitor) {
  if (loop.body.size() != 1 || loop.body[0].isLoop() || loop.body[0].steps == 0)
    return false;
  Instance<Word> later(machine);
  later.copyFrom(state);
  replay(Shape<Word>(machine), later, loop.body[0].steps, monitor);
  return later == state &&
         std::equal(later.memory, later.memory + later.extent, state.memory);
}

void lavm::verify(const Certificate &certificate, Monitor *given) {
  const Machine &machine = certificate.machine;
  const Decision &claim = certificate.decision;
  machine.validate();
  Job job{ProgramRef::of<Word>(certificate.program), certificate.input};
  requireFit(job, machine);
  require(std::ranges::all_of(
              certificate.program,
              [&](Word word) { return word <= machine.getCellMask(); }),
          "a word of the program does not fit the machine");
  if (claim.status == Status::Unknown)
    return;

  Monitor idleMonitor;
  Monitor &monitor = given ? *given : idleMonitor;
  Shape<Word> shape(machine);
  Instance<Word> state(machine);
  state.start(job);
  std::span<const Leg> path = certificate.path;
  const Leg *endless =
      !path.empty() && path.back().isLoop() && path.back().turns == kForever
          ? &path.back()
          : nullptr;
  mpz_class steps;
  for (const Leg &leg : path.first(path.size() - (endless != nullptr)))
    steps += getSteps(leg);
  require(steps == claim.steps, "the step count is not that of the path");
  for (const Leg &leg : path.first(path.size() - (endless != nullptr))) {
    if (leg.isLoop())
      verifier::checkLoop(shape, state, leg, monitor);
    else
      replay(shape, state, leg.steps, monitor);
  }
  require(std::ranges::equal(claim.output,
                             std::span(state.output, state.outputLength)),
          "the output is not that of the machine");

  if (claim.status == Status::Halted)
    return require(!endless && isHalted(shape, state),
                   "the machine has not halted at the end of the path");
  require(claim.status == Status::Diverges,
          "a certificate cannot claim this status");
  if (!endless)
    verifier::checkInvariant(shape, state, certificate.invariant);
  else if (!isExactCycle(machine, state, *endless, monitor))
    verifier::checkLoop(shape, state, *endless, monitor);
}
