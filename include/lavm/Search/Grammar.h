//===- Grammar.h - Counting and ranking core programs ---------------------===//

#ifndef LAVM_SEARCH_GRAMMAR_H
#define LAVM_SEARCH_GRAMMAR_H

#include "lavm/Search/Unranking.h"

#include <gmpxx.h>

#include <optional>
#include <span>

namespace lavm {

/// The programs of the core grammar that have one length.
class ProgramSpace {
public:
  /// Throws `Error` past `kMaxLength`.
  ProgramSpace(unsigned length, bool withBrk);

  unsigned getLength() const { return length; }
  bool allowsBrk() const { return withBrk; }
  const mpz_class &getCount() const { return count; }
  BlockCounts<mpz_class> getBlockCounts() const {
    return {blocks.data(), pairs.data(), withBrk};
  }

  /// Throws `Error`, naming the nearest lengths that have programs, if this has
  /// none.
  void requirePrograms() const;

  /// Throws `Error` unless 0 <= `index` < the count.
  Function unrank(const mpz_class &index) const;
  /// Throws `Error` unless the function is in this space.
  mpz_class rank(const Function &function) const;

  /// The most words that any of these programs needs.
  uint64_t getLargestSize(const Machine &machine) const;

private:
  unsigned length;
  bool withBrk;
  std::vector<mpz_class> blocks;
  std::vector<mpz_class> pairs;
  mpz_class count;
};

/// The form of an assignment, a block opener, `hlt` or `brk`.
Form getForm(const Statement &statement);

/// The first thing that keeps statements out of the core grammar.
struct CoreViolation {
  size_t offset;
  const char *cause;
};

std::optional<CoreViolation> findViolation(std::span<const Statement> body,
                                           bool withBrk);
std::optional<CoreViolation> findViolation(const Function &function,
                                           bool withBrk);

/// The tokens of whole core statements, with the semicolons between them.
unsigned countTokens(std::span<const Statement> statements);

/// The index just after the statement at `index` and its blocks.
size_t skipStatement(std::span<const Statement> body, size_t index);

} // namespace lavm

#endif // LAVM_SEARCH_GRAMMAR_H
