//===- Printer.h - Printing array programs --------------------------------===//

#ifndef LAVM_SYNTAX_PRINTER_H
#define LAVM_SYNTAX_PRINTER_H

#include "lavm/Syntax/Ast.h"

namespace lavm {

/// One line with a space between tokens, as the paper counts them. No line end.
std::string printOnOneLine(const Function &function);

/// Indented, with one statement on each line.
std::string printIndented(const Function &function);

} // namespace lavm

#endif // LAVM_SYNTAX_PRINTER_H
