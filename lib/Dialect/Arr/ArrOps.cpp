//===- ArrOps.cpp - The arr dialect ---------------------------------------===//

#include "lavm/Dialect/Arr/ArrOps.h"
#include "lavm/Syntax/Ast.h"

#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace lavm::arr;

#include "lavm/Dialect/Arr/ArrOpsDialect.cpp.inc"

void ArrDialect::initialize() {
  addTypes<WordType, ArrayType>();
  addOperations<
#define GET_OP_LIST
#include "lavm/Dialect/Arr/ArrOps.cpp.inc"
      >();
}

LogicalResult ArrayType::verify(function_ref<InFlightDiagnostic()> emitError,
                                uint32_t length) {
  if (length == 0 || length > lavm::kMaxMemoryWords)
    return emitError() << "an array's length must be from 1 to "
                       << lavm::kMaxMemoryWords;
  return success();
}

static ParseResult parseFuncBody(OpAsmParser &parser, Region &body) {
  SmallVector<OpAsmParser::Argument> arguments;
  if (parser.parseArgumentList(arguments, AsmParser::Delimiter::Paren,
                               /*allowType=*/true))
    return failure();
  return parser.parseRegion(body, arguments);
}

static void printFuncBody(OpAsmPrinter &printer, FuncOp, Region &body) {
  printer << '(';
  llvm::interleaveComma(
      body.getArguments(), printer,
      [&](BlockArgument argument) { printer.printRegionArgument(argument); });
  printer << ") ";
  printer.printRegion(body, /*printEntryBlockArgs=*/false);
}

void FuncOp::getAsmBlockArgumentNames(Region &region,
                                      OpAsmSetValueNameFn setName) {
  for (auto [argument, name] :
       llvm::zip(region.getArguments(), lavm::kArrayNames))
    setName(argument, name);
}

LogicalResult FuncOp::verify() {
  TypeRange types = getBody()->getArgumentTypes();
  if (types.size() != NumArrays ||
      !llvm::all_of(types, llvm::IsaPred<ArrayType>))
    return emitOpError("must take the three arrays ipt, opt and scr");
  if (std::max(getLength(Ipt), getLength(Opt)) > lavm::kMaxTapeWords)
    return emitOpError("has more inputs or outputs than the limit of ")
           << lavm::kMaxTapeWords;
  return success();
}

template <typename CellOp>
static LogicalResult verifyCell(CellOp op) {
  auto argument = dyn_cast<BlockArgument>(op.getArray());
  if (!argument || !isa<FuncOp>(argument.getOwner()->getParentOp()))
    return op.emitOpError("must use an array of the enclosing arr.func");
  uint32_t length = op.getArray().getType().getLength();
  if (op.getIndex() >= length)
    return op.emitOpError("index ")
           << op.getIndex() << " is out of range for an array of length "
           << length;
  return success();
}

LogicalResult GetOp::verify() { return verifyCell(*this); }
LogicalResult IfeOp::verify() { return verifyCell(*this); }
LogicalResult WhlOp::verify() { return verifyCell(*this); }

LogicalResult SetOp::verify() {
  if (failed(verifyCell(*this)))
    return failure();
  if (cast<BlockArgument>(getArray()).getArgNumber() == FuncOp::Ipt)
    return emitOpError("cannot write ipt, which is read-only");
  return success();
}

#define GET_TYPEDEF_CLASSES
#include "lavm/Dialect/Arr/ArrOpsTypes.cpp.inc"

#define GET_OP_CLASSES
#include "lavm/Dialect/Arr/ArrOps.cpp.inc"
