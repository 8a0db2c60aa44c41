//===- Batches.cpp - Pairing programs with inputs, in parallel ------------===//

#include "lavm/Runtime/Batches.h"

#include <algorithm>

using namespace lavm;

std::optional<uint64_t> Workload::getJobCount() const {
  if (pairing == Pairing::Zip)
    return inputs.size();
  if (std::optional<uint64_t> count = programs.getCount())
    return *count * inputs.size();
  return std::nullopt;
}

size_t BatchPlan::getNextSize(uint64_t remaining, uint64_t total,
                              size_t grain) const {
  uint64_t share = total / threads + (total % threads != 0);
  uint64_t wanted = fullBatches ? share
                                : std::max(std::min<uint64_t>(share, grain),
                                           remaining / (2 * uint64_t(threads)));
  return std::min<uint64_t>({wanted, mostJobs, remaining});
}

namespace {

/// A batch, and the chunks that its programs lie in.
struct OwningBatch : Batch {
  std::vector<std::shared_ptr<const ProgramList>> chunks;
};

class BatchCutter {
public:
  BatchCutter(const Workload &workload, const BatchPlan &plan)
      : workload(workload), plan(plan),
        zipped(workload.pairing == Pairing::Zip),
        total(workload.getJobCount().value_or(UINT64_MAX)) {
    if (std::optional<uint64_t> count = workload.programs.getCount();
        zipped && count && *count != total)
      failToZip(std::to_string(*count));
    // Jobs that share a program run in SIMD lanes, which small batches starve.
    grain = !zipped && workload.inputs.size() >= 16
                ? 256
                : std::clamp<uint64_t>(total / plan.threads / 4, 1, 64);
  }

  /// Has no jobs at the end.
  OwningBatch cut() {
    OwningBatch batch;
    batch.firstJob = done;
    batch.rowsPerProgram = zipped ? 0 : workload.inputs.size();
    size_t size = plan.getNextSize(total - done, total, grain);
    batch.jobs.reserve(size);
    while (batch.jobs.size() < size && findProgram()) {
      if (batch.chunks.empty() || batch.chunks.back() != chunk)
        batch.chunks.push_back(chunk);
      batch.jobs.push_back({*program, workload.inputs[row++]});
      if (zipped || row == workload.inputs.size())
        ++program;
      if (!zipped && row == workload.inputs.size())
        row = 0;
    }
    done += batch.jobs.size();
    if (zipped && batch.jobs.empty() && (done < total || findProgram()))
      failToZip(done < total ? std::to_string(done) : "more");
    return batch;
  }

private:
  [[noreturn]] void failToZip(std::string_view programs) const {
    fail("--zip needs one input row for each program, but there are {} rows "
         "and {} programs",
         total, programs);
  }

  bool findProgram() {
    if (program != std::default_sentinel)
      return true;
    chunk = workload.programs.lendNext();
    if (!chunk)
      return false;
    program = chunk->begin();
    return true;
  }

  const Workload &workload;
  const BatchPlan &plan;
  const bool zipped;
  const uint64_t total;
  size_t grain = 1;
  uint64_t done = 0;
  size_t row = 0;
  std::shared_ptr<const ProgramList> chunk;
  ProgramList::Iterator program{nullptr, 0};
};

} // namespace

void lavm::forEachBatch(const Workload &workload, const BatchPlan &plan,
                        const std::function<Delivery(const Batch &)> &process) {
  BatchCutter cutter(workload, plan);
  uint64_t jobs = workload.inputs.size() == 0
                      ? 0
                      : workload.getJobCount().value_or(UINT64_MAX);
  if (jobs == 0)
    return;
  runPipeline(std::min<uint64_t>(plan.threads, jobs), [&]() -> Task {
    OwningBatch batch = cutter.cut();
    if (batch.jobs.empty())
      return {};
    return [&process, batch = std::move(batch)] { return process(batch); };
  });
}

void lavm::runBatches(
    Engine &engine, const Workload &workload,
    const std::function<Delivery(const Batch &, const Results &)> &report) {
  forEachBatch(workload, BatchPlan::of(engine), [&](const Batch &batch) {
    Results results;
    engine.run(batch.jobs, results);
    return report(batch, results);
  });
}
