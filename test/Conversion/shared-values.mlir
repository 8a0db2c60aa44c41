// RUN: lavm-opt --emit=image %s | lavm-run - --input=3 | FileCheck %s

// No source gives IR like this: values are nested, shared, and outlive a store.
// CHECK: halted {{[0-9]+}} 36 0
arr.func @f(%ipt: !arr.array<1>, %opt: !arr.array<2>, %scr: !arr.array<1>) {
  %x = arr.get %ipt[0] : <1>
  %old = arr.get %opt[0] : <2>
  %sum = arr.add %x, %x
  %square = arr.mul %sum, %sum
  arr.set %opt[0] = %square : <2>
  arr.set %opt[1] = %old : <2>
}
