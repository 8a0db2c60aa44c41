//===- Printer.cpp - Printing array programs ------------------------------===//

#include "lavm/Syntax/Printer.h"

#include <fmt/format.h>

#include <utility>

using namespace lavm;

namespace {
class Printer {
public:
  explicit Printer(bool oneLine) : oneLine(oneLine), gap(oneLine ? " " : "") {}

  std::string print(const Function &function) {
    append("fun ", function.name, gap, "(", gap, "ipt", gap, ": ");
    printType(function.arity.inputs);
    if (function.scratch != 0) {
      append(gap, ", scr", gap, ": ");
      printType(function.scratch);
    }
    append(gap, ") -> ");
    printType(function.arity.outputs);
    open();
    for (const Statement &statement : function.body)
      printStatement(statement);
    close();
    if (!oneLine)
      append("\n");
    return std::move(text);
  }

private:
  template <typename... Parts>
  void append(const Parts &...parts) {
    ((text += parts), ...);
  }

  void printType(uint32_t length) {
    append("W", gap, "^", gap, fmt::format_int(length).c_str());
  }

  void printOperand(Operand operand) {
    if (operand.kind == Operand::Literal)
      append(fmt::format_int(int64_t(operand.value)).c_str());
    else
      append(kArrayNames[operand.kind], gap, "[", gap,
             fmt::format_int(operand.value).c_str(), gap, "]");
  }

  void breakLine() {
    append(oneLine ? " " : "\n");
    text.append(oneLine ? 0 : 2 * depth, ' ');
  }

  void open() {
    append(" {");
    ++depth;
    atBlockStart = true;
  }

  void close() {
    --depth;
    if (!atBlockStart || oneLine)
      breakLine();
    append("}");
    atBlockStart = false;
  }

  void printStatement(const Statement &statement) {
    if (statement.kind == Statement::Else || statement.kind == Statement::End) {
      close();
      if (statement.kind == Statement::Else)
        open();
      return;
    }
    if (!std::exchange(atBlockStart, false))
      append(gap, ";");
    breakLine();
    constexpr std::string_view kKeywords[] = {"", "ife ", "whl ", "",
                                              "", "hlt",  "brk"};
    append(kKeywords[statement.kind]);
    if (statement.opensBlock()) {
      printOperand(statement.cell);
      open();
    } else if (statement.kind == Statement::Assign) {
      printAssignment(statement);
    }
  }

  void printAssignment(const Statement &statement) {
    constexpr std::string_view kOperators[] = {"", " + ", " * ", " - "};
    printOperand(statement.cell);
    append(" = ");
    printOperand(statement.lhs);
    append(kOperators[unsigned(statement.op)]);
    if (statement.op != Operator::None)
      printOperand(statement.rhs);
  }

  const bool oneLine;
  const std::string_view gap;
  std::string text;
  size_t depth = 0;
  bool atBlockStart = false;
};
} // namespace

std::string lavm::printOnOneLine(const Function &function) {
  return Printer(true).print(function);
}

std::string lavm::printIndented(const Function &function) {
  return Printer(false).print(function);
}
