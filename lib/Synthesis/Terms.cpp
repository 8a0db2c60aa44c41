//===- Terms.cpp - Symbolic words as polynomials in normal form -----------===//

#include "Synthesis/Terms.h"

#include <algorithm>

using namespace lavm;
using namespace lavm::synthesis;

/// A larger product is left to the solver.
static constexpr size_t kMostProductTerms = 1 << 14;
static constexpr size_t kHighestDegree = 1 << 10;
static constexpr size_t kMostGridWork = 1 << 26;

Terms::Terms(z3::context &context, const Machine &machine, uint32_t numInputs)
    : context(context), wordBits(machine.wordBits), mask(machine.getWordMask()),
      numInputs(numInputs) {
  for (uint32_t index = 0; index < numInputs; ++index)
    wrap(context.bv_const(("ipt" + std::to_string(index)).c_str(), wordBits));
}

Polynomial Terms::wrap(const z3::expr &term) {
  auto [entry, isNew] = atomsById.try_emplace(term.id(), atoms.size());
  if (isNew)
    atoms.push_back(term);
  return getAtom(entry->second);
}

Polynomial Terms::getConstant(Word value) const {
  return add({}, {{Monomial(), 1}}, value);
}

std::optional<Word> Terms::asConstant(const Polynomial &value) {
  if (value.empty())
    return 0;
  return value.rbegin()->first.empty() ? std::optional(value.begin()->second)
                                       : std::nullopt;
}

Polynomial Terms::add(Polynomial a, const Polynomial &b, Word factor) const {
  for (const auto &[monomial, coefficient] : b) {
    Word &sum = a[monomial];
    sum = (sum + factor * coefficient) & mask;
    if (sum == 0)
      a.erase(monomial);
  }
  return a;
}

Polynomial Terms::multiply(const Polynomial &a, const Polynomial &b) {
  auto getDegree = [](const Polynomial &value) {
    size_t degree = 0;
    for (const auto &[monomial, coefficient] : value)
      degree = std::max(degree, monomial.size());
    return degree;
  };
  if (a.size() * b.size() > kMostProductTerms ||
      getDegree(a) + getDegree(b) > kHighestDegree)
    return wrap(toExpression(std::min(a, b)) * toExpression(std::max(a, b)));
  Polynomial product;
  for (const auto &[left, factor] : a) {
    for (const auto &[right, coefficient] : b) {
      Monomial both;
      std::ranges::merge(left, right, std::back_inserter(both));
      product[both] += factor * coefficient;
    }
  }
  return add({}, product);
}

Polynomial Terms::choose(const z3::expr &condition, const Polynomial &ifTrue,
                         const Polynomial &ifFalse) {
  return ifTrue == ifFalse ? ifTrue
                           : wrap(z3::ite(condition, toExpression(ifTrue),
                                          toExpression(ifFalse)));
}

z3::expr Terms::toExpression(const Polynomial &value) const {
  Formula sum = context.bv_val(0, wordBits);
  for (const auto &[monomial, coefficient] : value) {
    Formula term = context.bv_val(coefficient, wordBits);
    for (size_t factor = 0; factor < monomial.size(); ++factor)
      term = factor == 0 && coefficient == 1 ? atoms[monomial[factor]]
                                             : term * atoms[monomial[factor]];
    sum = &monomial == &value.begin()->first ? term : Formula(sum + term);
  }
  return sum;
}

z3::expr Terms::isNonZero(const Polynomial &value) const {
  if (std::optional<Word> constant = asConstant(value))
    return context.bool_val(*constant != 0);
  return toExpression(value) != 0;
}

/// By Newton's formula, the values at 0, 1, ..., d of each input of degree d
/// give all the others as integer combinations.
bool Terms::vanishes(const Polynomial &value) const {
  std::vector<Word> degrees(numInputs), point(numInputs);
  size_t work = 1;
  for (const auto &[monomial, coefficient] : value) {
    work += monomial.size();
    for (uint32_t atom : monomial) {
      if (atom >= numInputs)
        return false;
      degrees[atom] = std::max<Word>(
          degrees[atom], std::ranges::equal_range(monomial, atom).size());
    }
  }
  for (Word degree : degrees) {
    work *= degree + 1;
    if (work > kMostGridWork)
      return false;
  }

  for (size_t carry = 0; carry < numInputs || numInputs == 0;) {
    Word sum = 0;
    for (const auto &[monomial, coefficient] : value) {
      Word term = coefficient;
      for (uint32_t atom : monomial)
        term *= point[atom];
      sum += term;
    }
    if ((sum & mask) != 0 || numInputs == 0)
      return (sum & mask) == 0;
    for (carry = 0; carry < numInputs && point[carry]++ == degrees[carry];
         ++carry)
      point[carry] = 0;
  }
  return true;
}
