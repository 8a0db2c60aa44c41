//===- SampleBatch.cpp - From a seed to jobs ------------------------------===//

#include "lavm/Search/Sampler.h"

using namespace lavm;

/// Keeps the stream of a program's inputs apart from that of its statements.
static constexpr uint64_t kInputSalt = 0x696E70757473;

SampleBatch::SampleBatch(const Sampler &sampler, uint64_t seed,
                         const MachineRequest &request, InputKind inputKind)
    : tables(sampler.getTables()), seed(seed), machine(request.resolve()),
      sizeLimit(request.getCompiledLimit()), inputKind(inputKind),
      body(getMostStatements(tables.length)), notes(body.size()) {}

template <bool Packed>
void SampleBatch::fillAs(uint64_t first, size_t count) {
  size_t usedWords = 0;
  for (uint64_t index = first; index != first + count; ++index) {
    Arity arity;
    uint32_t statements = tables.sample(seed, index, arity, body.data());
    Emitter<Packed> emitter(body.data(), statements, arity,
                            machine.getScratchWords(), notes.data());
    uint64_t size = emitter.measure();
    if (size > sizeLimit)
      continue;
    if (usedWords + size > words.size())
      words.resize(usedWords + size + usedWords / 4);
    emitter.emit(words.data() + usedWords, machine.getWordMask());
    usedWords += emitter.getCodeWords();
    jobs.push_back({{nullptr, emitter.getCodeWords(), uint32_t(size), arity,
                     sizeof(uint16_t)},
                    {}});
    indices.push_back(index);
  }
}

void SampleBatch::fill(uint64_t first, size_t count) {
  jobs.clear();
  indices.clear();
  if (machine.isPacked())
    fillAs<true>(first, count);
  else
    fillAs<false>(first, count);

  // Only now have the words stopped moving.
  const auto *bytes = reinterpret_cast<const uint8_t *>(words.data());
  for (Job &job : jobs)
    job.program.bytes =
        std::exchange(bytes, bytes + job.program.getStoredBytes());
  if (inputKind == InputKind::Zero)
    return;

  inputs.resize(jobs.size() * kMaxCoreArity);
  for (size_t job = 0; job < jobs.size(); ++job) {
    Random random(seed ^ kInputSalt, indices[job]);
    std::span<Word> input(&inputs[job * kMaxCoreArity], kMaxCoreArity);
    for (Word &word : input)
      word = random.next() & machine.getWordMask();
    jobs[job].input = input.first(
        std::min(jobs[job].program.arity.inputs, machine.inputWords));
  }
}
