// RUN: lavm-opt %s | lavm-opt --mlir-print-op-generic | lavm-opt --emit-bytecode | lavm-opt | FileCheck %s

// CHECK:      arr.func @f(%ipt: !arr.array<2>, %opt: !arr.array<1>, %scr: !arr.array<3>) {
// CHECK-NEXT:   %0 = arr.get %ipt[1] : <2>
// CHECK-NEXT:   %1 = arr.constant -7
// CHECK-NEXT:   %2 = arr.sub %0, %1
// CHECK-NEXT:   arr.set %scr[2] = %2 : <3>
// CHECK-NEXT:   arr.whl %scr[2] : <3> {
// CHECK-NEXT:     arr.ife %opt[0] : <1> {
// CHECK-NEXT:       arr.brk
// CHECK-NEXT:       arr.hlt
// CHECK-NEXT:     } else {
// CHECK-NEXT:     }
arr.func @f(%a: !arr.array<2>, %b: !arr.array<1>, %c: !arr.array<3>) {
  %x = arr.get %a[1] : <2>
  %y = arr.constant -7
  %z = arr.sub %x, %y
  arr.set %c[2] = %z : <3>
  arr.whl %c[2] : <3> {
    arr.ife %b[0] : <1> {
      arr.brk
      arr.hlt
    } else {
    }
  }
}
