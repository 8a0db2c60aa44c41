//===- ReferenceEngine.cpp - The literal step and nothing else ------------===//

#include "cpu/CpuEngines.h"
#include "lavm/Runtime/Instance.h"

using namespace lavm;

namespace {
class ReferenceEngine : public Engine {
public:
  using Engine::Engine;

private:
  void runChecked(std::span<const Job> jobs, Results &results) override {
    Shape<Word> shape(machine);
    Instance<Word> instance(machine);
    for (size_t job = 0; job < jobs.size(); ++job) {
      instance.start(jobs[job]);
      bool halted =
          stepUntil(shape, instance, options.maxSteps, *options.monitor);
      results.set(job, halted ? Status::Halted : Status::Timeout, instance);
      options.monitor->poll();
    }
  }
};
} // namespace

std::unique_ptr<Engine>
cpu::createReferenceEngine(const Machine &machine,
                           const EngineOptions &options) {
  return std::make_unique<ReferenceEngine>(machine, options);
}
