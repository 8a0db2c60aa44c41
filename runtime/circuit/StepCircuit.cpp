//===- StepCircuit.cpp - The step as a circuit over F2 --------------------===//

#include "lavm/Runtime/Circuit.h"
#include "lavm/Runtime/Opcode.h"
#include "lavm/Support/Error.h"

#include <bit>

using namespace lavm;

StateLayout::StateLayout(const Machine &machine)
    : wordBits(machine.wordBits), cellBits(machine.getCellBits()),
      acc(wordBits), memory(acc + wordBits),
      inputCursor(memory + machine.memoryWords * cellBits),
      input(inputCursor + wordBits),
      outputLength(input + machine.inputWords * wordBits),
      output(outputLength + wordBits),
      size(output + machine.outputWords * cellBits) {}

std::string StateLayout::getName(size_t bit) const {
  auto inArray = [&](char array, size_t start, size_t width,
                     size_t firstIndex) {
    return fmt::format("{}{}_{}", array, firstIndex + (bit - start) / width,
                       (bit - start) % width);
  };
  if (bit < memory)
    return fmt::format("{}{}", bit < acc ? 'i' : 'a', bit % wordBits);
  if (bit < inputCursor)
    return inArray('M', memory, cellBits, 0);
  if (bit < outputLength)
    return inArray('u', inputCursor, wordBits, 0);
  return bit < output ? inArray('y', outputLength, wordBits, 0)
                      : inArray('y', output, cellBits, 1);
}

namespace {

/// A number, lowest bit first.
using Bits = std::vector<Wire>;

/// Arithmetic in gates. Constants are folded as the gates are made.
class Gates {
public:
  explicit Gates(Circuit &circuit) : circuit(circuit) {}

  Wire times(Wire a, Wire b) {
    if (a > b)
      std::swap(a, b);
    if (a == kFalse || a == (b ^ 1))
      return kFalse;
    return a == kTrue || a == b ? b : add({a, b, /*isXor=*/false});
  }

  Wire plus(Wire a, Wire b) {
    if (a > b)
      std::swap(a, b);
    if (a <= kTrue || a / 2 == b / 2)
      return a ^ b;
    return add({a & ~1u, b & ~1u, /*isXor=*/true}) ^ ((a ^ b) & 1);
  }

  static Bits getState(size_t start, size_t width) {
    Bits bits(width);
    for (size_t bit = 0; bit < width; ++bit)
      bits[bit] = Circuit::getInput(start + bit);
    return bits;
  }

  static Bits getConstant(Word value, size_t width) {
    Bits bits(width);
    for (size_t bit = 0; bit < width && bit < 64; ++bit)
      bits[bit] = value >> bit & 1;
    return bits;
  }

  static Bits resize(Bits bits, size_t width) {
    bits.resize(width, kFalse);
    return bits;
  }

  /// `sum += factor * bits`, bit by bit over F2.
  void accumulate(Bits &sum, Wire factor, const Bits &bits) {
    for (size_t bit = 0; bit < sum.size(); ++bit)
      sum[bit] = plus(sum[bit], times(factor, bits[bit]));
  }

  Bits getDifference(Bits a, const Bits &b) {
    accumulate(a, kTrue, b);
    return a;
  }

  Wire isZero(std::span<const Wire> bits) {
    Wire all = kTrue;
    for (Wire bit : bits)
      all = times(all, bit ^ 1);
    return all;
  }

  Bits addWords(Bits a, const Bits &b) {
    Wire carry = kFalse;
    for (size_t bit = 0; bit < a.size(); ++bit) {
      Wire half = plus(a[bit], b[bit]), both = times(a[bit], b[bit]);
      a[bit] = plus(half, carry);
      carry = plus(both, times(half, carry));
    }
    return a;
  }

  Bits addConstant(const Bits &a, Word value) {
    return addWords(a, getConstant(value, a.size()));
  }

  Bits multiplyWords(const Bits &a, const Bits &b) {
    Bits product(a.size(), kFalse);
    for (size_t shift = 0; shift < a.size(); ++shift) {
      Bits row(a.size(), kFalse);
      for (size_t bit = shift; bit < a.size(); ++bit)
        row[bit] = times(a[bit - shift], b[shift]);
      product = addWords(product, row);
    }
    return product;
  }

  /// Long division, unless the low bits are already the answer.
  Bits getRemainder(const Bits &a, uint32_t modulus) {
    if (std::has_single_bit(modulus))
      return resize(a, std::countr_zero(modulus));
    size_t width = std::bit_width(modulus) + 1;
    Bits rest(width, kFalse);
    for (size_t bit = a.size(); bit-- > 0;) {
      rest.insert(rest.begin(), a[bit]);
      rest.pop_back();
      Bits less = addConstant(rest, -Word(modulus));
      accumulate(rest, less.back() ^ 1, getDifference(rest, less));
    }
    return rest;
  }

  /// Wire k says that `a` is k.
  Bits decode(const Bits &a, size_t count) {
    size_t low = std::min<size_t>(std::bit_width(count), a.size());
    Bits lines = {isZero(std::span(a).subspan(low))};
    for (size_t bit = low; bit-- > 0;) {
      Bits finer(
          std::min(2 * lines.size(), (count + (size_t(1) << bit) - 1) >> bit));
      for (size_t line = 0; line < finer.size(); ++line)
        finer[line] = times(lines[line / 2], a[bit] ^ (line % 2 == 0));
      lines = std::move(finer);
    }
    return resize(std::move(lines), count);
  }

  Wire getSum(std::span<const Wire> wires) {
    Wire sum = kFalse;
    for (Wire wire : wires)
      sum = plus(sum, wire);
    return sum;
  }

  /// The word of an array in the state that `lines` selects.
  Bits select(const Bits &lines, size_t start, size_t width) {
    Bits word(width, kFalse);
    for (size_t line = 0; line < lines.size(); ++line)
      accumulate(word, lines[line], getState(start + line * width, width));
    return word;
  }

private:
  Wire add(Circuit::Gate gate) {
    circuit.gates.push_back(gate);
    return Wire(2 * (circuit.numInputs + circuit.gates.size()));
  }

  Circuit &circuit;
};

/// What a case of the step makes of the parts that can change. `cell` is M[j],
/// and `printed` is the next free word of the output.
struct Update {
  Bits pc, acc, cell, inputCursor, outputLength, printed;
};

} // namespace

StepCircuit::StepCircuit(const Machine &machine) : layout(machine) {
  machine.validate();
  if (layout.size > kMaxCircuitStateBits)
    fail("the machine has {} state bits, and the limit for a circuit is {}",
         layout.size, kMaxCircuitStateBits);
  numInputs = uint32_t(layout.size);
  Gates gates(*this);
  const size_t w = layout.wordBits, cellBits = layout.cellBits;
  auto locate = [&](const Bits &address) {
    return gates.decode(gates.getRemainder(address, machine.memoryWords),
                        machine.memoryWords);
  };
  auto readMemory = [&](const Bits &lines) {
    return gates.select(lines, layout.memory, cellBits);
  };

  Update now{Gates::getState(layout.pc, w),
             Gates::getState(layout.acc, w),
             {},
             Gates::getState(layout.inputCursor, w),
             Gates::getState(layout.outputLength, w),
             {}};
  Bits opcode = readMemory(locate(now.pc));
  Bits operand = machine.isPacked()
                     ? Bits(opcode.begin() + 3, opcode.end())
                     : readMemory(locate(gates.addConstant(now.pc, 1)));
  Bits is = gates.decode(Gates::resize(opcode, machine.isPacked() ? 3 : w),
                         kNumOpcodes),
       j = Gates::resize(operand, w);
  Bits cellLines = locate(operand),
       inputLines = gates.decode(now.inputCursor, machine.inputWords),
       outputLines = gates.decode(now.outputLength, machine.outputWords);
  now.cell = readMemory(cellLines);
  now.printed = gates.select(outputLines, layout.output, cellBits);

  auto when = [&](Opcode code, Wire condition = kTrue) {
    return gates.times(is[unsigned(code)], condition);
  };
  Wire accIsZero = gates.isZero(now.acc);
  guards = {when(Opcode::Lod),
            when(Opcode::Add),
            when(Opcode::Mul),
            when(Opcode::Sto),
            when(Opcode::Bnz, accIsZero ^ 1),
            when(Opcode::Bnz, accIsZero),
            when(Opcode::Rd, gates.getSum(inputLines)),
            when(Opcode::Pri)};
  auto &[lod, add, mul, sto, taken, notTaken, read, print, otherwise] = guards;
  otherwise = gates.isZero(std::span(guards).first(guards.size() - 1));
  halted = gates.plus(
      otherwise,
      gates.times(taken, gates.isZero(gates.getDifference(j, now.pc))));

  Update onward = now;
  onward.pc = gates.addConstant(now.pc, machine.getInstructionWords());
  std::vector<Update> updates(guards.size(), onward);
  auto getUpdate = [&](const Wire &guard) -> Update & {
    return updates[&guard - guards.data()];
  };
  getUpdate(lod).acc = j;
  getUpdate(add).acc = gates.addWords(now.acc, now.cell);
  getUpdate(mul).acc = gates.multiplyWords(now.acc, now.cell);
  getUpdate(sto).cell = Gates::resize(now.acc, cellBits);
  getUpdate(taken).pc = j;
  getUpdate(read).cell =
      Gates::resize(gates.select(inputLines, layout.input, w), cellBits);
  getUpdate(read).inputCursor = gates.addConstant(now.inputCursor, 1);
  getUpdate(print).printed = now.cell;
  getUpdate(print).outputLength = gates.addWords(
      now.outputLength, Gates::resize({gates.getSum(outputLines)}, w));
  getUpdate(otherwise) = now;

  auto sumCases = [&](Bits Update::*part) {
    Bits sum((now.*part).size(), kFalse);
    for (const Wire &guard : guards)
      gates.accumulate(sum, guard, getUpdate(guard).*part);
    return sum;
  };
  auto append = [&](const Bits &bits) {
    next.insert(next.end(), bits.begin(), bits.end());
  };
  // The selected word moves by the change in `part`, and the others stay.
  auto appendArray = [&](const Bits &lines, size_t start, Bits Update::*part) {
    Bits change = gates.getDifference(sumCases(part), now.*part);
    for (size_t line = 0; line < lines.size(); ++line) {
      Bits word = Gates::getState(start + line * cellBits, cellBits);
      gates.accumulate(word, lines[line], change);
      append(word);
    }
  };
  append(sumCases(&Update::pc));
  append(sumCases(&Update::acc));
  appendArray(cellLines, layout.memory, &Update::cell);
  append(sumCases(&Update::inputCursor));
  append(Gates::getState(layout.input, machine.inputWords * w));
  append(sumCases(&Update::outputLength));
  appendArray(outputLines, layout.output, &Update::printed);
}
