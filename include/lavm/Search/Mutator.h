//===- Mutator.h - Random edits of a function's body ----------------------===//

#ifndef LAVM_SEARCH_MUTATOR_H
#define LAVM_SEARCH_MUTATOR_H

#include "lavm/Support/Random.h"
#include "lavm/Syntax/Ast.h"

#include <span>

namespace lavm {

/// What a mutator may write.
struct Alphabet {
  /// The indices that it uses for `ipt`, `opt` and `scr` are below these.
  uint32_t lengths[3] = {10, 10, 10};
  std::vector<Word> literals = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
  bool withSubtraction = false;
  bool withBrk = false;
};

/// Edits bodies for `beavers` and `synth`. Blocks stay balanced, but may become
/// empty.
class Mutator {
public:
  using Body = std::vector<Statement>;

  Mutator(const Alphabet &alphabet, Random &random)
      : alphabet(alphabet), random(random) {}

  /// Makes one edit, which may splice in statements of `mate`.
  void mutate(Body &body, std::span<const Statement> mate);

  /// Prefers the cells that `context` uses, since an edit matters only if it
  /// meets them.
  Statement makeAssignment(std::span<const Statement> context);

private:
  struct Range {
    size_t begin, end;
  };

  bool toss(unsigned odds = 2) { return random.below(odds) == 0; }
  Operand pickCell(std::span<const Statement> context, bool writable);
  Operand pickLiteral();
  Range pickSiblings(std::span<const Statement> body, size_t most);

  void changeLeaf(Body &body);
  void wrap(Body &body);
  void insertCountedLoop(Body &body);
  void insertComparison(Body &body);
  void unwrap(Body &body);
  void move(Body &body);
  void splice(Body &body, std::span<const Statement> donor);
  void renameCell(std::span<Statement> statements,
                  std::span<const Statement> context);
  void insertAnywhere(Body &body, std::span<const Statement> statements);

  const Alphabet &alphabet;
  Random &random;
};

} // namespace lavm

#endif // LAVM_SEARCH_MUTATOR_H
