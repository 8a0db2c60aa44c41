//===- SourceMap.h - From addresses back to source lines ------------------===//

#ifndef LAVM_SYNTAX_SOURCEMAP_H
#define LAVM_SYNTAX_SOURCEMAP_H

#include "lavm/Syntax/Assembly.h"
#include "lavm/Syntax/Parser.h"

#include <map>

namespace lavm {

/// Follows the programs of an `.arr` or `.rasp` text, one after another.
class SourceMap {
public:
  struct Line {
    unsigned number;
    /// Without its indentation, and cut short if it is long.
    std::string text;
  };

  SourceMap(const SourceText &source, const MachineRequest &request);

  /// Moves on to the next program, or to the first.
  void advance();
  /// The line that gave the word at `address`, or null.
  const Line *find(uint64_t address) const;

private:
  const SourceText &source;
  const MachineRequest request;
  std::optional<Parser> functions;
  std::optional<AsmParser> assembly;
  LineCounter counter;
  std::vector<size_t> origins;
  std::map<size_t, Line> lines;
};

} // namespace lavm

#endif // LAVM_SYNTAX_SOURCEMAP_H
