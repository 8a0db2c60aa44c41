// RUN: lavm-opt --convert-ssa-to-rasp --split-input-file --verify-diagnostics %s | FileCheck %s

// A chain stays in the accumulator, and its result takes the cell of a dead input.
// CHECK-LABEL: rasp.program @chain
// CHECK:      label @block0
// CHECK-NEXT: add @cells{{$}}
// CHECK-NEXT: add @cells + 1
// CHECK-NEXT: mul @constants
// CHECK-NEXT: sto @cells{{$}}
// CHECK-NEXT: pri @cells{{$}}
// CHECK:      word 5
// CHECK-NEXT: cell @cells[2]
func.func @chain(%a: i32, %b: i32) -> i32 {
  %five = arith.constant 5 : i32
  %sum = arith.addi %a, %b : i32
  %product = arith.muli %five, %sum : i32
  return %product : i32
}

// -----

// CHECK-LABEL: rasp.program @threaded
// CHECK:      bnz @[[END:block[0-9]+]]
// CHECK-NOT:  jmp
// CHECK:      label @[[END]]
// CHECK-NEXT: pri
func.func @threaded(%a: i32) -> i32 {
  cf.switch %a : i32, [default: ^hop, 0: ^end]
^hop:
  cf.br ^end
^end:
  return %a : i32
}

// -----

func.func @division(%a: i32) -> i32 {
  // expected-error @+1 {{has no lowering to the rasp dialect}}
  %0 = arith.divui %a, %a : i32
  return %0 : i32
}
