// RUN: lavm-opt --convert-arr-to-rasp %s | FileCheck %s

// CHECK-LABEL: rasp.program @expressions(2) -> 1
// CHECK-NEXT: rd @ipt
// CHECK-NEXT: rd @ipt + 1
fun expressions(ipt: W^2, scr: W^3) -> W^1 {
  // CHECK-NEXT: lod 0
  // CHECK-NEXT: add @ipt + 1
  // CHECK-NEXT: sto @nu
  // CHECK-NEXT: lod 3
  // CHECK-NEXT: mul @nu
  // CHECK-NEXT: sto @scr + 2
  scr[2] = ipt[1] * 3;
  // CHECK-NEXT: lod 5
  // CHECK-NEXT: sto @nu
  // CHECK-NEXT: lod -1
  // CHECK-NEXT: mul @scr + 2
  // CHECK-NEXT: add @nu
  // CHECK-NEXT: sto @opt
  opt[0] = 5 - scr[2];
  // CHECK:      lod -4
  // CHECK-NEXT: add @nu
  opt[0] = opt[0] - 4
}
// CHECK:      pri @opt
// CHECK-NEXT: hlt
// CHECK-NEXT: cell @ipt[2]
// CHECK-NEXT: cell @opt[1]
// CHECK-NEXT: cell @scr[3]
// CHECK-NEXT: cell @nu[1]

// CHECK-LABEL: rasp.program @control
// CHECK:      label @head0
// CHECK-NEXT: lod 0
// CHECK-NEXT: add @ipt
// CHECK-NEXT: bnz @body0
// CHECK-NEXT: jmp @end0
// CHECK-NEXT: label @body0
// CHECK-NEXT: lod 0
// CHECK-NEXT: add @scr
// CHECK-NEXT: bnz @then1
// CHECK-NEXT: jmp @end0
// CHECK-NEXT: jmp @end1
// CHECK-NEXT: label @then1
// CHECK-NEXT: pri @opt
// CHECK-NEXT: hlt
// CHECK-NEXT: label @end1
// CHECK-NEXT: jmp @head0
// CHECK-NEXT: label @end0
// CHECK-NEXT: jmp @end{{$}}
// CHECK-NEXT: label @end{{$}}
fun control(ipt: W^1) -> W^1 {
  whl ipt[0] { ife scr[0] { hlt } { brk } };
  brk
}
