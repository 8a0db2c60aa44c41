//===- FusedValue.h - The values that one fused operation can compute -----===//

#ifndef LAVM_RUNTIME_FUSION_FUSEDVALUE_H
#define LAVM_RUNTIME_FUSION_FUSEDVALUE_H

#include "lavm/Support/Compiler.h"

namespace lavm {

/// A constant, or what a slot held when the operation began.
template <typename Cell>
struct Atom {
  Cell value;
  bool isSlot;

  LAVM_INLINE static Atom constant(Cell value) { return {value, false}; }
  LAVM_INLINE static Atom slot(unsigned index) { return {index, true}; }

  LAVM_INLINE bool is(Cell number) const { return !isSlot && value == number; }
  LAVM_INLINE bool operator==(const Atom &other) const {
    return value == other.value && isSlot == other.isSlot;
  }
};

/// `x * y + z`. A lone atom is `x * 1 + 0`, and `x` is a slot in any other
/// value.
template <typename Cell>
struct FusedValue {
  using Part = Atom<Cell>;

  Part x, y, z;

  LAVM_INLINE static FusedValue of(Part atom) {
    return {atom, Part::constant(1), Part::constant(0)};
  }

  LAVM_INLINE bool isAtom() const { return y.is(1) && z.is(0); }
  LAVM_INLINE bool isConstant() const { return isAtom() && !x.isSlot; }
  LAVM_INLINE bool operator==(const FusedValue &other) const {
    return x == other.x && y == other.y && z == other.z;
  }

  /// Returns false if the sum does not have this form.
  LAVM_HOST_DEVICE bool add(FusedValue other, Cell mask) {
    FusedValue sum = *this;
    if (!other.isAtom() || isConstant()) {
      sum = other;
      other = *this;
    }
    if (!other.isAtom())
      return false;
    Part &term = sum.isConstant() ? sum.x : sum.z;
    if (!term.isSlot && !other.x.isSlot)
      term.value = (term.value + other.x.value) & mask;
    else if (term.is(0))
      term = other.x;
    else if (!other.x.is(0))
      return false;
    *this = sum;
    return true;
  }

  /// Returns false if the product does not have this form.
  LAVM_HOST_DEVICE bool multiply(const FusedValue &other, Cell mask) {
    if (!isAtom() || !other.isAtom())
      return false;
    Part first = x.isSlot ? x : other.x, second = x.isSlot ? other.x : x;
    if (!first.isSlot || second.is(0))
      *this = of(Part::constant((first.value * second.value) & mask));
    else
      *this = {first, second, Part::constant(0)};
    return true;
  }

  /// Rewrites the value so that `x` is `atom`, the one thing that an operation
  /// can store besides its result. Returns false if that is not possible.
  LAVM_HOST_DEVICE bool lead(Part atom) {
    if (x == atom)
      return true;
    if (isAtom())
      *this = {atom, Part::constant(0), x};
    else if (y == atom)
      *this = {y, x, z};
    else if (y.is(1) && z == atom)
      *this = {z, y, x};
    return x == atom;
  }
};

} // namespace lavm

#endif // LAVM_RUNTIME_FUSION_FUSEDVALUE_H
