//===- CellAssignment.h - Giving SSA values memory cells ------------------===//

#ifndef LAVM_LIB_CONVERSION_CELLASSIGNMENT_H
#define LAVM_LIB_CONVERSION_CELLASSIGNMENT_H

#include "mlir/IR/Block.h"
#include "mlir/IR/Region.h"
#include "llvm/ADT/BitVector.h"

namespace lavm {

/// The constant that `value` is, if it is one.
std::optional<llvm::APInt> getConstant(mlir::Value value);

/// A copy that an edge makes into one of its target's arguments.
struct Move {
  unsigned cell;
  mlir::Value source;
};

/// Values share a cell whenever they are never live together. A block argument
/// shares one with what is passed to it where it can, so that most edges copy
/// nothing.
class CellAssignment {
public:
  /// `blocks` are the reachable blocks of `function`, in reverse post-order.
  CellAssignment(mlir::Operation *function,
                 llvm::ArrayRef<mlir::Block *> blocks);

  unsigned getNumCells() const { return numCells; }
  /// Constants have no cell, nor has a value that only the accumulator ever
  /// holds.
  std::optional<unsigned> getCell(mlir::Value value) const;
  /// The copies that an edge needs. They take place all at once.
  llvm::SmallVector<Move> getMoves(mlir::Operation *branch,
                                   unsigned successor) const;

private:
  void findZeroCells(llvm::ArrayRef<mlir::Block *> blocks);

  llvm::DenseMap<mlir::Value, unsigned> cells;
  unsigned numCells = 0;
  /// The cells that are sure to hold zero at the end of each block.
  llvm::DenseMap<mlir::Block *, llvm::BitVector> zeroAtExit;
};

} // namespace lavm

#endif // LAVM_LIB_CONVERSION_CELLASSIGNMENT_H
