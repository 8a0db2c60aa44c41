//===- Circuit.h - The step as a circuit over F2 --------------------------===//

#ifndef LAVM_RUNTIME_CIRCUIT_H
#define LAVM_RUNTIME_CIRCUIT_H

#include "lavm/Runtime/Machine.h"

#include <array>
#include <span>
#include <vector>

namespace lavm {

/// Twice the number of a node, plus one if it is inverted, as in AIGER.
using Wire = uint32_t;

inline constexpr Wire kFalse = 0;
inline constexpr Wire kTrue = 1;

/// Node 0 is false. The inputs follow, and then the gates, each after its
/// operands.
struct Circuit {
  struct Gate {
    Wire left, right;
    bool isXor;
  };

  uint32_t numInputs = 0;
  std::vector<Gate> gates;

  static Wire getInput(size_t index) { return Wire(2 * (index + 1)); }
};

/// Where each part of a configuration lies among the state bits, lowest bit
/// first. These are the paper's i, a, M, u and y; the first word of u and of y
/// is its cursor.
struct StateLayout {
  explicit StateLayout(const Machine &machine);

  /// As in `a0` or `M2_1`.
  std::string getName(size_t bit) const;

  size_t wordBits, cellBits;
  size_t pc = 0, acc, memory, inputCursor, input, outputLength, output, size;
};

inline constexpr size_t kMaxCircuitStateBits = 1 << 22;

/// The paper's form: each next value is a sum of exclusive guards times branch
/// updates.
struct StepCircuit : Circuit {
  /// Throws `Error` past `kMaxCircuitStateBits`.
  explicit StepCircuit(const Machine &machine);

  /// The circuit's inputs are the state bits.
  StateLayout layout;
  std::vector<Wire> next;
  /// LOD, ADD, MUL, STO, BNZ taken, BNZ not taken, RD, PRI, and none of these.
  std::array<Wire, 9> guards{};
  Wire halted = kFalse;
};

/// Evaluates some wires of a circuit on 64 assignments at once, one in each bit
/// lane.
class CircuitEvaluator {
public:
  CircuitEvaluator(const Circuit &circuit, std::span<const Wire> outputs);

  std::span<uint64_t> getInputs() {
    return {values.data() + kFirstInput, numInputs};
  }
  /// `outputs` may be the inputs.
  void evaluate(std::span<uint64_t> outputs);

private:
  static constexpr uint32_t kZeros = 0, kOnes = 1, kFirstInput = 2;

  /// `result = addend ^ (left & right)`, which covers both gates and their
  /// usual pairing.
  struct Operation {
    uint32_t result, addend, left, right;
  };

  void reuseValues();

  size_t numInputs;
  std::vector<Operation> operations;
  std::vector<uint32_t> results;
  std::vector<uint64_t> values;
};

} // namespace lavm

#endif // LAVM_RUNTIME_CIRCUIT_H
