// RUN: lavm-opt --split-input-file --verify-diagnostics %s

// expected-error @+1 {{must take the three arrays ipt, opt and scr}}
arr.func @f(%ipt: !arr.array<1>) {}

// -----

// expected-error @+1 {{an array's length must be from 1 to}}
arr.func @f(%ipt: !arr.array<0>) {}

// -----

arr.func @f(%ipt: !arr.array<1>, %opt: !arr.array<1>, %scr: !arr.array<1>) {
  // expected-error @+1 {{index 1 is out of range for an array of length 1}}
  %0 = arr.get %ipt[1] : <1>
}

// -----

arr.func @f(%ipt: !arr.array<1>, %opt: !arr.array<1>, %scr: !arr.array<1>) {
  %0 = arr.constant 1
  // expected-error @+1 {{cannot write ipt, which is read-only}}
  arr.set %ipt[0] = %0 : <1>
}
