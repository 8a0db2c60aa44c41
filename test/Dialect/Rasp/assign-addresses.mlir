// RUN: lavm-opt --rasp-assign-addresses %s | FileCheck %s -DX=11 -DNEXT=6
// RUN: lavm-opt --rasp-assign-addresses --machine=packed29 %s | FileCheck %s -DX=8 -DNEXT=3

// CHECK:      rasp.add [[X]]
// CHECK-NEXT: rasp.jmp [[NEXT]]
// CHECK-NEXT: rasp.word [[NEXT]]
// CHECK-NEXT: rasp.zero 3
// CHECK-NEXT: rasp.cell @x[2]
rasp.program @p(0) -> 0 {
  rasp.add @x + 1
  rasp.jmp @next
  rasp.label @next
  rasp.word @next
  rasp.zero 3
  rasp.cell @x[2]
}
