// RUN: lavm-opt %s | lavm-opt --mlir-print-op-generic | lavm-opt --emit-bytecode | lavm-opt | FileCheck %s

// CHECK:      #rasp.machine<preset = "paper", word_bits = 16>
// CHECK-NEXT: rasp.program @p(1) -> 2 {
// CHECK-NEXT:   rasp.label @top
// CHECK-NEXT:   rasp.lod -1
// CHECK-NEXT:   rasp.add @x + 1
// CHECK-NEXT:   rasp.word @x - 2
// CHECK-NEXT:   rasp.jmp @top
// CHECK-NEXT:   rasp.hlt
// CHECK-NEXT:   rasp.zero 3
// CHECK-NEXT:   rasp.cell @x[2]
module attributes {rasp.machine = #rasp.machine<word_bits = 16, preset = "paper">} {
  rasp.program @p(1) -> 2 {
    rasp.label @top
    rasp.lod -1
    rasp.add @x + 1
    rasp.word @x - 2
    rasp.jmp @top
    rasp.hlt
    rasp.zero 3
    rasp.cell @x[2]
  }
}
