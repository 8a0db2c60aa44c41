// RUN: lavm-opt --lower-to-rasp --mlir-print-debuginfo --mlir-print-local-scope %s | FileCheck %s
// RUN: lavm-opt --lower-to-rasp --mlir-print-ir-after-all --mlir-disable-threading %s 2>&1 | FileCheck %s --check-prefix=DUMP

// CHECK: rasp.rd 24 loc("{{.*}}locations.arr":[[#@LINE+3]]:1)
// CHECK: rasp.lod 7 loc({{.*}}:[[#@LINE+4]]:5)
// CHECK: rasp.bnz 2 loc({{.*}}:[[#@LINE+2]]:3)
fun f(ipt: W^1) -> W^1 {
  whl ipt[0] {
    opt[0] = 7
  }
}

// DUMP: IR Dump After ConvertArrToRasp
// DUMP: IR Dump After ExpandPseudoOps
// DUMP: IR Dump After AssignAddresses
