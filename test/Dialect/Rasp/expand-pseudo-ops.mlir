// RUN: lavm-opt --rasp-expand-pseudo-ops %s | FileCheck %s --check-prefixes=CHECK,PAIR
// RUN: lavm-opt --rasp-expand-pseudo-ops --machine=packed29 %s | FileCheck %s

// CHECK:      rasp.label @top
// CHECK-NEXT: rasp.lod 1
// CHECK-NEXT: rasp.bnz @top + 2
// CHECK-NEXT: rasp.word 0
// PAIR-NEXT:  rasp.word 0
// CHECK-NEXT: }
rasp.program @p(0) -> 0 {
  rasp.label @top
  rasp.jmp @top + 2
  rasp.hlt
}
