//===- Terms.h - Symbolic words as polynomials in normal form -------------===//

#ifndef LAVM_LIB_SYNTHESIS_TERMS_H
#define LAVM_LIB_SYNTHESIS_TERMS_H

#include "lavm/Runtime/Machine.h"

#include <z3++.h>

#include <map>
#include <vector>

namespace lavm::synthesis {

/// An expression that may be assigned to. Z3 4.8's own move assignment leaks
/// the old value, and freeing a context full of leaks takes minutes.
struct Formula : z3::expr {
  Formula(const z3::expr &value) : z3::expr(value) {}
  Formula(const Formula &) = default;
  Formula &operator=(const Formula &) = default;
};

/// Atom numbers in rising order, each as often as its power.
using Monomial = std::vector<uint32_t>;
/// No coefficient is zero, so equal polynomials compare equal.
using Polynomial = std::map<Monomial, Word>;

/// Bit-blasting a product is slow, so arithmetic is done here, and the solver
/// sees only normal forms. An atom is an input, or a term of the solver's that
/// is no polynomial.
class Terms {
public:
  Terms(z3::context &context, const Machine &machine, uint32_t numInputs);

  Polynomial getConstant(Word value) const;
  static Polynomial getAtom(uint32_t atom) { return {{{atom}, 1}}; }
  static std::optional<Word> asConstant(const Polynomial &value);
  const z3::expr &getInput(uint32_t index) const { return atoms[index]; }

  /// `a + factor * b`.
  Polynomial add(Polynomial a, const Polynomial &b, Word factor = 1) const;
  Polynomial multiply(const Polynomial &a, const Polynomial &b);
  Polynomial choose(const z3::expr &condition, const Polynomial &ifTrue,
                    const Polynomial &ifFalse);
  z3::expr isNonZero(const Polynomial &value) const;

  /// Whether a polynomial in the inputs alone is zero as a function, as 2^31 x
  /// (x + 1) is at 32 bits. False may also mean that it is too large to tell.
  bool vanishes(const Polynomial &value) const;

private:
  z3::expr toExpression(const Polynomial &value) const;
  Polynomial wrap(const z3::expr &term);

  z3::context &context;
  const unsigned wordBits;
  const Word mask;
  const uint32_t numInputs;
  std::vector<z3::expr> atoms;
  std::map<unsigned, uint32_t> atomsById;
};

} // namespace lavm::synthesis

#endif // LAVM_LIB_SYNTHESIS_TERMS_H
