//===- Decide.cpp - Deciding a workload, and verifying decisions ----------===//

#include "lavm-run/Options.h"
#include "lavm/Runtime/Certificate.h"
#include "lavm/Support/Fingerprint.h"

using namespace lavm;
using namespace lavm::tools;

namespace {
struct DecidedRow : Decision {
  Word pc = 0;
  Word acc = 0;
  std::span<const Word> memory;
};
} // namespace

static Report startReport(const RunOptions &options, const Workload *workload) {
  return Report(
      options.report, workload ? workload->getJobCount() : std::nullopt,
      catchInterrupts(), {Status::Halted, Status::Diverges, Status::Unknown},
      {"output", "reason"});
}

void tools::decideAll(const RunOptions &options, const Workload &workload) {
  const Machine &machine = workload.programs.getMachine();
  Monitor &monitor = catchInterrupts();
  std::optional<CertificateWriter> writer;
  if (!options.certificatesPath.empty())
    writer.emplace(options.certificatesPath);
  Report report = startReport(options, &workload);

  BatchPlan plan{resolveThreads(options.engine.threads),
                 std::clamp<size_t>((1 << 20) / machine.memoryWords, 1, 1024)};
  forEachBatch(workload, plan, [&](const Batch &batch) -> Delivery {
    Decider decider(machine, options.deciding.get().value_or(DecideOptions()),
                    &monitor);
    Rows rows(options.report);
    std::string evidence;
    for (size_t job = 0; job < batch.jobs.size(); ++job) {
      Certificate certificate =
          writer ? decider.certify(batch.jobs[job])
                 : Certificate{.decision = decider.decide(batch.jobs[job])};
      certificate.programIndex = batch.getProgramIndex(job);
      certificate.inputIndex = batch.getInputIndex(job);
      if (writer)
        evidence += CertificateWriter::format(certificate);
      const Configuration<Word> &state = decider.getLastConfiguration();
      DecidedRow row{std::move(certificate.decision),
                     state.pc,
                     state.acc,
                     {state.memory, state.extent}};
      rows.add(certificate.programIndex, certificate.inputIndex, row,
               machine.memoryWords, getReasonName(row.reason));
      monitor.poll();
    }
    return [&, evidence = std::move(evidence),
            print = report.deliver(std::move(rows))] {
      if (writer)
        writer->append(evidence);
      print();
    };
  });
  if (writer)
    writer->commit();
  report.finish("decided", describeCpu(plan.threads));
  if (report.getRuns(Status::Unknown) != 0)
    printNote("a larger --effort may settle what is unknown");
}

/// Sums up what a certificate is about, so that a large workload need not be
/// kept.
static std::string describeSubject(const Machine &machine,
                                   std::span<const Word> program,
                                   std::span<const Word> input) {
  auto trim = [](std::span<const Word> words) {
    while (!words.empty() && words.back() == 0)
      words = words.first(words.size() - 1);
    return words;
  };
  std::string subject =
      fmt::format("{} {} / {}", machine.describe(),
                  fmt::join(trim(program), " "), fmt::join(trim(input), " "));
  return getFingerprint(subject);
}

void tools::verifyAll(const RunOptions &options, const Workload *workload) {
  std::deque<std::string> subjects;
  if (workload) {
    forEachBatch(*workload, {.mostJobs = 1024}, [&](const Batch &batch) {
      for (const Job &job : batch.jobs)
        subjects.push_back(describeSubject(workload->programs.getMachine(),
                                           job.program.getWords(), job.input));
      return Delivery();
    });
  }

  InputFile file(options.verifyPath);
  Report report = startReport(options, workload);
  size_t count = 0;
  readCertificates(
      file.getName(), file.readAll(), [&](const Certificate &certificate) {
        if (workload && (count >= subjects.size() ||
                         subjects[count] != describeSubject(certificate.machine,
                                                            certificate.program,
                                                            certificate.input)))
          fail("the certificate is for another program, input or machine than "
               "run {} of {}",
               count, options.programPath);
        if (!workload)
          options.machine.mergeWithRecorded(
              MachineRequest::exactly(certificate.machine), "the certificate");
        ++count;
        verify(certificate, &catchInterrupts());
        // Nothing was checked of an unknown machine, so nothing is repeated.
        DecidedRow row{certificate.decision.status == Status::Unknown
                           ? Decision()
                           : certificate.decision};
        Rows rows(options.report);
        rows.add(certificate.programIndex, certificate.inputIndex, row, 0,
                 getReasonName(row.reason));
        report.deliver(std::move(rows))();
      });
  if (count < subjects.size())
    fail("{}: rejected: it has {} certificates for {} runs", file.getName(),
         count, subjects.size());
  report.finish("verified", describeCpu(1));
}
