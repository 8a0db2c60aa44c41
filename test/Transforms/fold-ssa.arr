// RUN: lavm-opt --convert-arr-to-ssa --ssa-fold %s | FileCheck %s

// A loop that is never entered goes, although its counter is then defined by itself.
// CHECK-LABEL: func.func @dead_loop
// CHECK-NEXT:    return %arg0
fun dead_loop(ipt: W^1) -> W^1 {
  opt[0] = ipt[0] * 1;
  ife scr[0] { scr[1] = 1; whl scr[1] { scr[2] = scr[2] + scr[3]; opt[0] = opt[0] * scr[1] } } {}
}

// A loop that does nothing stays.
// CHECK-LABEL: func.func @idle_loop
// CHECK:       ^[[LOOP:bb[0-9]+]]:
// CHECK-NEXT:    cf.br ^[[LOOP]]
fun idle_loop(ipt: W^1) -> W^1 { scr[0] = 1; scr[1] = 2; whl scr[0] {} }
