//===- SymbolicRun.cpp - Running a function on unknown inputs -------------===//

#include "Synthesis/SymbolicRun.h"
#include "lavm/Search/Grammar.h"

using namespace lavm;
using namespace lavm::synthesis;

/// A branch on the input does cost the solver, so within such a loop it counts
/// as this many.
static constexpr uint64_t kTurnsPerOpenBranch = 1 << 9;

static z3::expr both(const z3::expr &a, const z3::expr &b) {
  return a.is_true() || b.is_false()   ? b
         : b.is_true() || a.is_false() ? a
                                       : a && b;
}
static z3::expr either(const z3::expr &a, const z3::expr &b) {
  return a.is_false() ? b : b.is_false() ? a : a || b;
}
static z3::expr negate(const z3::expr &a) {
  return a.is_true() || a.is_false() ? a.ctx().bool_val(a.is_false()) : !a;
}

namespace {

/// The paths that stand at one place, merged.
struct Paths {
  Formula condition;
  /// Cells that are missing hold zero.
  std::map<std::pair<Operand::Kind, Word>, Polynomial> cells;
};

class Executor {
public:
  Executor(const Function &function, const Machine &machine, unsigned unroll,
           z3::context &context, Terms &terms, Monitor &monitor)
      : function(function), machine(machine), unroll(unroll), terms(terms),
        monitor(monitor), never(context.bool_val(false)), isCutShort(never),
        returned{never} {}

  SymbolicResult run() {
    Paths paths{negate(never)};
    for (uint32_t index = 0;
         index < function.arity.inputs && !machine.isPacked(); ++index)
      paths.cells[{Operand::Ipt, index}] = Terms::getAtom(index);
    runBlock(0, paths, returned);
    leave(paths, returned);
    SymbolicResult result{{}, isCutShort};
    for (uint32_t index = 0;
         index < std::min(function.arity.outputs, machine.outputWords); ++index)
      result.output.push_back(returned.cells[{Operand::Opt, index}]);
    return result;
  }

private:
  Polynomial &getCell(Paths &paths, Operand cell) const {
    return paths.cells[{cell.kind,
                        cell.value % function.getLength(cell.kind, machine)}];
  }

  Polynomial read(Paths &paths, Operand operand) const {
    return operand.kind == Operand::Literal ? terms.getConstant(operand.value)
                                            : getCell(paths, operand);
  }

  /// `chooser` holds on the paths of `from`, and on none of those of `into`.
  void merge(Paths from, Paths &into, const z3::expr &chooser) {
    if (into.condition.is_false() || from.condition.is_false()) {
      if (into.condition.is_false())
        into = std::move(from);
      return;
    }
    for (const auto &[cell, value] : from.cells)
      into.cells[cell];
    for (auto &[cell, value] : into.cells)
      value = terms.choose(chooser, from.cells[cell], value);
    into.condition = either(from.condition, into.condition);
  }

  void leave(Paths &paths, Paths &exit) {
    merge(paths, exit, paths.condition);
    paths.condition = never;
  }

  void assign(const Statement &statement, Paths &paths) {
    Polynomial value = read(paths, statement.lhs);
    if (statement.op == Operator::Mul)
      value = terms.multiply(value, read(paths, statement.rhs));
    else if (statement.op != Operator::None)
      value = terms.add(std::move(value), read(paths, statement.rhs),
                        statement.op == Operator::Add ? 1 : -1);
    getCell(paths, statement.cell) = std::move(value);
  }

  z3::expr getGuard(size_t index, Paths &paths) {
    z3::expr guard = terms.isNonZero(read(paths, function.body[index].cell));
    openBranches += !guard.is_true() && !guard.is_false();
    return guard;
  }

  void runIfe(size_t index, Paths &paths, Paths &exit) {
    z3::expr guard = getGuard(index, paths);
    Paths taken{both(paths.condition, guard), paths.cells};
    paths.condition = both(paths.condition, negate(guard));
    runBlock(runBlock(index + 1, taken, exit) + 1, paths, exit);
    merge(std::move(taken), paths, guard);
  }

  void runWhl(size_t index, Paths &paths) {
    Paths after{never};
    uint64_t branchesBefore = openBranches;
    for (unsigned turns = 0; !paths.condition.is_false();) {
      z3::expr guard = getGuard(index, paths);
      Paths done{both(paths.condition, negate(guard)), paths.cells};
      leave(done, after);
      paths.condition = both(paths.condition, guard);
      bool isKnown = guard.is_true() && after.condition.is_false();
      if (isKnown)
        knownTurns += 1 + kTurnsPerOpenBranch * (openBranches - branchesBefore);
      branchesBefore = openBranches;
      if (isKnown ? knownTurns > kMostKnownTurns : ++turns > unroll) {
        isCutShort = either(isCutShort, paths.condition);
        break;
      }
      runBlock(index + 1, paths, after);
    }
    paths = std::move(after);
  }

  /// Returns the index of the `Else` or `End` that closes the block. `brk` goes
  /// to `exit`.
  size_t runBlock(size_t index, Paths &paths, Paths &exit) {
    std::span<const Statement> body = function.body;
    monitor.poll();
    for (; index < body.size() && body[index].kind != Statement::Else &&
           body[index].kind != Statement::End;
         index = skipStatement(body, index)) {
      if (paths.condition.is_false())
        continue;
      if (body[index].kind == Statement::Assign)
        assign(body[index], paths);
      else if (body[index].kind == Statement::Ife)
        runIfe(index, paths, exit);
      else if (body[index].kind == Statement::Whl)
        runWhl(index, paths);
      else
        leave(paths, body[index].kind == Statement::Hlt ? returned : exit);
      monitor.poll();
    }
    return index;
  }

  const Function &function;
  const Machine &machine;
  const unsigned unroll;
  Terms &terms;
  Monitor &monitor;
  const z3::expr never;
  Formula isCutShort;
  Paths returned;
  uint64_t knownTurns = 0;
  uint64_t openBranches = 0;
};

} // namespace

SymbolicResult synthesis::runSymbolically(const Function &function,
                                          const Machine &machine,
                                          unsigned unroll, z3::context &context,
                                          Terms &terms, Monitor &monitor) {
  return Executor(function, machine, unroll, context, terms, monitor).run();
}
