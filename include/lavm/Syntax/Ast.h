//===- Ast.h - Array programs as flat lists of statements -----------------===//
//
// Blocks are marked by `Else` and `End` statements rather than nested, so that
// the parser, the emitter and the sampler need no recursion or allocation.
//
//===----------------------------------------------------------------------===//

#ifndef LAVM_SYNTAX_AST_H
#define LAVM_SYNTAX_AST_H

#include "lavm/Runtime/Program.h"

#include <string>
#include <vector>

namespace lavm {

/// The deepest that `ife` and `whl` may nest.
inline constexpr unsigned kMaxNesting = 1024;

struct Operand {
  /// The arrays are in the order in which they lie in memory.
  enum Kind : uint8_t { Ipt, Opt, Scr, Literal };

  Kind kind = Literal;
  /// An index before it wraps, or a literal in two's complement.
  Word value = 0;

  bool operator==(const Operand &) const = default;
};

inline constexpr std::string_view kArrayNames[] = {"ipt", "opt", "scr"};

enum class Operator : uint8_t { None, Add, Mul, Sub };

struct Statement {
  /// `ife g {t} {f}` is `Ife`, t, `Else`, f, `End`; `whl g {b}` is `Whl`, b,
  /// `End`.
  enum Kind : uint8_t { Assign, Ife, Whl, Else, End, Hlt, Brk };

  Kind kind = Hlt;
  Operator op = Operator::None;
  /// What an assignment writes, or the guard.
  Operand cell;
  Operand lhs;
  Operand rhs;
  /// Where the statement starts in its source text.
  size_t offset = 0;

  LAVM_INLINE bool opensBlock() const { return kind == Ife || kind == Whl; }
};

/// The lengths of a function's arrays.
struct Signature {
  Arity arity = {1, 1};
  /// 0 when the function leaves the length of `scr` to the machine.
  uint32_t scratch = 0;

  uint32_t getLength(Operand::Kind array, const Machine &machine) const {
    if (array == Operand::Scr)
      return scratch != 0 ? scratch : machine.getScratchWords();
    return array == Operand::Ipt ? arity.inputs : arity.outputs;
  }
};

struct Function : Signature {
  std::string name = "f0";
  std::vector<Statement> body;
  /// Where `fun` and the closing brace are in the source text.
  size_t offset = 0;
  size_t endOffset = 0;
};

} // namespace lavm

#endif // LAVM_SYNTAX_AST_H
