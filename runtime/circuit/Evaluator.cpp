//===- Evaluator.cpp - Evaluating a circuit in bit lanes ------------------===//

#include "lavm/Runtime/Circuit.h"

#include <algorithm>

using namespace lavm;

CircuitEvaluator::CircuitEvaluator(const Circuit &circuit,
                                   std::span<const Wire> outputs)
    : numInputs(circuit.numInputs) {
  const size_t firstGate = numInputs + 1;
  std::vector<uint32_t> uses(firstGate + circuit.gates.size());
  for (Wire output : outputs)
    uses[output / 2] += 2;
  std::vector<bool> isAbsorbed(uses.size());
  for (size_t node = uses.size(); node-- > firstGate;)
    if (const Circuit::Gate &gate = circuit.gates[node - firstGate];
        uses[node] != 0)
      ++uses[gate.left / 2], ++uses[gate.right / 2];
  for (size_t node = firstGate; node < uses.size(); ++node) {
    const Circuit::Gate &gate = circuit.gates[node - firstGate];
    size_t last = gate.right / 2;
    if (uses[node] != 0 && gate.isXor && last >= firstGate && uses[last] == 1 &&
        !circuit.gates[last - firstGate].isXor)
      isAbsorbed[last] = true;
  }

  // Until `reuseValues`, every result has a value of its own.
  std::vector<uint32_t> places(2 * uses.size(), kZeros);
  places[kTrue] = kOnes;
  for (size_t input = 0; input < numInputs; ++input)
    places[Circuit::getInput(input)] = uint32_t(kFirstInput + input);
  auto emit = [&](uint32_t addend, uint32_t left, uint32_t right) {
    operations.push_back({uint32_t(kFirstInput + numInputs + operations.size()),
                          addend, left, right});
    return operations.back().result;
  };
  auto getPlace = [&](Wire wire) {
    if (wire % 2 != 0 && places[wire] == kZeros)
      places[wire] = emit(kOnes, places[wire ^ 1], kOnes);
    return places[wire];
  };
  for (size_t node = firstGate; node < uses.size(); ++node) {
    if (uses[node] == 0 || isAbsorbed[node])
      continue;
    const Circuit::Gate &gate = circuit.gates[node - firstGate];
    Circuit::Gate product = !gate.isXor ? gate
                            : isAbsorbed[gate.right / 2]
                                ? circuit.gates[gate.right / 2 - firstGate]
                                : Circuit::Gate{gate.right, kTrue};
    uint32_t addend = gate.isXor ? getPlace(gate.left) : kZeros,
             left = getPlace(product.left), right = getPlace(product.right);
    places[2 * node] = emit(addend, left, right);
  }
  // An output that is another input needs a copy, since the inputs may be
  // overwritten.
  for (Wire output : outputs) {
    uint32_t place = getPlace(output);
    bool isOtherInput = place >= kFirstInput &&
                        place < kFirstInput + numInputs &&
                        place - kFirstInput != results.size();
    results.push_back(isOtherInput ? emit(place, kZeros, kZeros) : place);
  }
  reuseValues();
}

/// Lets a result overwrite one that is no longer needed, so the values stay in
/// the cache.
void CircuitEvaluator::reuseValues() {
  const auto firstResult = uint32_t(kFirstInput + numInputs);
  std::vector<uint32_t> lastUse(firstResult + operations.size()),
      moved(lastUse.size()), spare;
  for (const Operation &operation : operations)
    lastUse[operation.addend] = lastUse[operation.left] =
        lastUse[operation.right] = operation.result;
  for (uint32_t result : results)
    lastUse[result] = 0;
  uint32_t count = firstResult;
  auto relocate = [&](uint32_t &place, uint32_t user) {
    if (place < firstResult)
      return;
    if (lastUse[place] == user) {
      spare.push_back(moved[place]);
      lastUse[place] = 0;
    }
    place = moved[place];
  };
  for (Operation &operation : operations) {
    for (uint32_t *operand :
         {&operation.addend, &operation.left, &operation.right})
      relocate(*operand, operation.result);
    if (spare.empty())
      spare.push_back(count++);
    operation.result = moved[operation.result] = spare.back();
    spare.pop_back();
  }
  for (uint32_t &result : results)
    relocate(result, UINT32_MAX);
  values.resize(count);
  values[kOnes] = ~uint64_t(0);
}

void CircuitEvaluator::evaluate(std::span<uint64_t> outputs) {
  uint64_t *value = values.data();
  for (const Operation &operation : operations)
    value[operation.result] = value[operation.addend] ^
                              (value[operation.left] & value[operation.right]);
  for (size_t index = 0; index < outputs.size(); ++index)
    outputs[index] = value[results[index]];
}
