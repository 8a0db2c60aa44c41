//===- Interpolation.cpp - Guessing a polynomial from examples ------------===//

#include "Synthesis/Interpolation.h"

#include <algorithm>
#include <bit>
#include <map>

using namespace lavm;
using namespace lavm::synthesis;

/// Horner's rule takes a cell of `scr` for each degree at most.
static constexpr unsigned kHighestDegree = 8;
static constexpr size_t kMostMonomials = 128;
static constexpr size_t kMostRows = 512;

namespace {
/// Input numbers in rising order, each as often as its power.
using Monomial = std::vector<uint32_t>;
using Coefficients = std::map<Monomial, int64_t>;
} // namespace

/// Solves rows of coefficients, each followed by its sum, modulo 2^`bits`. An
/// even pivot leaves a choice, and the unknown that is nearest to zero is
/// taken.
static std::optional<std::vector<int64_t>>
solve(std::vector<std::vector<Word>> rows, unsigned bits) {
  const size_t unknowns = rows.front().size() - 1;
  auto countTwos = [&](Word word) {
    return std::min<unsigned>(std::countr_zero(word), bits);
  };
  // A pivot has the fewest twos of all that is left, so it divides the rest.
  std::vector<size_t> pivots;
  for (size_t top = 0; top < rows.size(); ++top) {
    std::tuple<unsigned, size_t, size_t> best{bits, 0, 0};
    for (size_t row = top; row < rows.size(); ++row)
      for (size_t column = 0; column < unknowns; ++column)
        best = std::min(best, {countTwos(rows[row][column]), column, row});
    auto [twos, column, row] = best;
    if (twos == bits)
      break;
    std::swap(rows[top], rows[row]);
    pivots.push_back(column);
    Word inverse = invert(rows[top][column] >> twos);
    for (std::vector<Word> &below : std::span(rows).subspan(top + 1)) {
      Word factor = (below[column] >> twos) * inverse;
      for (size_t entry = 0; entry <= unknowns; ++entry)
        below[entry] -= factor * rows[top][entry];
    }
  }

  std::vector<int64_t> solution(unknowns);
  for (size_t row = rows.size(); row-- > 0;) {
    Word rest = rows[row].back();
    for (size_t column = 0; column < unknowns; ++column)
      rest -= rows[row][column] * Word(solution[column]);
    unsigned twos =
        row < pivots.size() ? countTwos(rows[row][pivots[row]]) : bits;
    if (countTwos(rest) < twos)
      return std::nullopt;
    if (twos == bits)
      continue;
    unsigned freeBits = 64 - (bits - twos);
    Word quotient = (rest >> twos) * invert(rows[row][pivots[row]] >> twos);
    solution[pivots[row]] = int64_t(quotient << freeBits) >> freeBits;
  }
  return solution;
}

static std::optional<Coefficients> fit(std::span<const Example> examples,
                                       size_t output, unsigned wordBits) {
  std::vector<Monomial> monomials = {{}};
  for (size_t degree = 1, lower = 0; degree <= kHighestDegree; ++degree) {
    for (size_t end = monomials.size(); lower != end; ++lower) {
      for (uint32_t input = monomials[lower].empty() ? 0
                                                     : monomials[lower].back();
           input < examples.front().input.size(); ++input) {
        if (monomials.size() + 1 >= std::min(examples.size(), kMostMonomials))
          return std::nullopt;
        monomials.push_back(monomials[lower]);
        monomials.back().push_back(input);
      }
    }
    std::vector<std::vector<Word>> rows;
    for (const Example &example : examples) {
      std::vector<Word> &row = rows.emplace_back(monomials.size(), 1);
      for (size_t column = 0; column < monomials.size(); ++column)
        for (uint32_t input : monomials[column])
          row[column] *= example.input[input];
      row.push_back(example.output[output]);
    }
    if (std::optional<std::vector<int64_t>> solution =
            solve(std::move(rows), wordBits)) {
      Coefficients terms;
      for (size_t column = 0; column < monomials.size(); ++column)
        if ((*solution)[column] != 0)
          terms[monomials[column]] = (*solution)[column];
      return terms;
    }
  }
  return std::nullopt;
}

static uint32_t findCommonestInput(const Coefficients &terms) {
  std::map<uint32_t, size_t> uses;
  for (const auto &[monomial, coefficient] : terms)
    for (size_t factor = 0; factor < monomial.size(); ++factor)
      uses[monomial[factor]] +=
          factor == 0 || monomial[factor] != monomial[factor - 1];
  return std::ranges::max_element(uses, {}, &decltype(uses)::value_type::second)
      ->first;
}

/// Writes `terms` as x q + r, and returns where its value is: in `cell`, unless
/// it is a number or an input. `scr` is free from the index `spare` on.
static Operand emitHorner(const Coefficients &terms, Operand cell, Word spare,
                          std::vector<Statement> &body) {
  if (terms.empty() || terms.rbegin()->first.empty())
    return {Operand::Literal, terms.empty() ? 0 : Word(terms.begin()->second)};
  uint32_t input = findCommonestInput(terms);
  Coefficients quotient, remainder;
  for (const auto &[monomial, coefficient] : terms) {
    Monomial rest = monomial;
    if (auto factor = std::ranges::find(rest, input); factor != rest.end())
      rest.erase(factor);
    (rest.size() < monomial.size() ? quotient : remainder)[rest] = coefficient;
  }

  Operand addend = emitHorner(remainder, cell, spare, body),
          product{Operand::Ipt, input};
  if (quotient != Coefficients{{{}, 1}}) {
    Operand target = addend == cell ? Operand{Operand::Scr, spare++} : cell;
    Operand factor = emitHorner(quotient, target, spare, body);
    body.push_back({Statement::Assign, Operator::Mul, target, product, factor});
    product = target;
  }
  if (remainder.empty())
    return product;
  bool subtracts = addend.kind == Operand::Literal && int64_t(addend.value) < 0;
  addend.value = subtracts ? -addend.value : addend.value;
  body.push_back({Statement::Assign, subtracts ? Operator::Sub : Operator::Add,
                  cell, product, addend});
  return cell;
}

std::optional<Function>
synthesis::interpolate(std::span<const Example> examples, unsigned wordBits) {
  if (examples.empty())
    return std::nullopt;
  examples = examples.first(std::min(examples.size(), kMostRows));
  Function function;
  function.arity = {uint32_t(examples.front().input.size()),
                    uint32_t(examples.front().output.size())};
  for (size_t output = 0; output < function.arity.outputs; ++output) {
    std::optional<Coefficients> terms = fit(examples, output, wordBits);
    if (!terms)
      return std::nullopt;
    Operand cell{Operand::Opt, output},
        value = emitHorner(*terms, cell, 0, function.body);
    if (value != cell && !terms->empty())
      function.body.push_back({Statement::Assign, Operator::None, cell, value});
  }
  return function;
}
