//===- Anf.cpp - The step's polynomials in algebraic normal form ----------===//

#include "lavm/Support/Error.h"
#include "lavm/Target/Polynomial.h"

#include <algorithm>

using namespace lavm;

/// The lanes of a word in which each of the six lowest variables is 1.
static constexpr uint64_t kLaneVariables[] = {
    0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC, 0xF0F0F0F0F0F0F0F0,
    0xFF00FF00FF00FF00, 0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};
static constexpr unsigned kLaneBits = 6;

/// The Moebius transform, from a truth table to coefficients.
static void transform(Anf &table) {
  for (uint64_t &word : table)
    for (unsigned variable = 0; variable < kLaneBits; ++variable)
      word ^= word << (1 << variable) & kLaneVariables[variable];
  for (size_t half = 1; half < table.size(); half *= 2)
    for (size_t start = 0; start < table.size(); start += 2 * half)
      for (size_t index = start; index < start + half; ++index)
        table[index + half] ^= table[index];
}

std::vector<Anf> lavm::computeAnf(const Machine &machine) {
  size_t bits = StateLayout(machine).size;
  if (bits > kMaxAnfStateBits)
    fail("the machine has {} state bits, and the limit for --emit=anf is {}; "
         "try --word-bits 3 --memory-words 2 --input-words 1 --output-words 1",
         bits, kMaxAnfStateBits);
  StepCircuit circuit(machine);
  CircuitEvaluator evaluator(circuit, circuit.next);
  std::span<uint64_t> inputs = evaluator.getInputs();
  std::vector<Anf> tables(bits, Anf(size_t(1) << (bits - kLaneBits)));
  std::vector<uint64_t> outputs(bits);
  for (size_t word = 0; word < tables.front().size(); ++word) {
    for (size_t variable = 0; variable < bits; ++variable)
      inputs[variable] = variable < kLaneBits
                             ? kLaneVariables[variable]
                             : -uint64_t(word >> (variable - kLaneBits) & 1);
    evaluator.evaluate(outputs);
    for (size_t bit = 0; bit < bits; ++bit)
      tables[bit][word] = outputs[bit];
  }
  std::ranges::for_each(tables, transform);
  return tables;
}

void lavm::writeAnf(const Machine &machine, const ByteSink &sink) {
  std::vector<Anf> polynomials = computeAnf(machine);
  StateLayout layout(machine);
  sink(fmt::format("# The step of the word RASP {}, over F2 in {} variables\n",
                   machine.describe(), layout.size));
  for (size_t bit = 0; bit < layout.size; ++bit) {
    std::vector<uint32_t> terms;
    for (size_t word = 0; word < polynomials[bit].size(); ++word)
      for (uint64_t lanes = polynomials[bit][word]; lanes != 0;
           lanes &= lanes - 1)
        terms.push_back(uint32_t(word << kLaneBits) + std::countr_zero(lanes));
    std::ranges::stable_sort(terms, {},
                             [](uint32_t term) { return std::popcount(term); });

    std::string sum;
    for (uint32_t term : terms) {
      sum += sum.empty() ? "" : " + ";
      sum += term == 0 ? "1" : "";
      for (uint32_t rest = term; rest != 0; rest &= rest - 1)
        sum.append(rest == term ? "" : "*")
            .append(layout.getName(std::countr_zero(rest)));
    }
    sink(fmt::format(
        "# {0}: degree {1}, {2} term{3}\n{0}' = {4}\n", layout.getName(bit),
        terms.empty() ? 0 : std::popcount(terms.back()), terms.size(),
        terms.size() == 1 ? "" : "s", terms.empty() ? "0" : sum));
  }
}
