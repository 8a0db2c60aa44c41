// RUN: lavm-opt --split-input-file --verify-diagnostics %s

// expected-error @+1 {{'ipt' is read-only}}
fun f(ipt: W^1) -> W^1 { ipt[0] = 1 }

// -----

// expected-error @+1 {{'4294967296' does not fit in a word of 32 bits}}
fun f(ipt: W^1) -> W^1 { opt[0] = 4294967296 }

// -----

// expected-error @+1 {{'-0x80000001' does not fit in a word of 32 bits}}
fun f(ipt: W^1) -> W^1 { opt[0] = opt[0] + -0x80000001 }

// -----

// expected-error @+1 {{an expression has at most one operator}}
fun f(ipt: W^1) -> W^1 { opt[0] = 1 + 2 * 3 }

// -----

// expected-error @+1 {{expected '{' to open the second block of 'ife'}}
fun f(ipt: W^1) -> W^1 { ife ipt[0] { hlt } }

// -----

// expected-error @+1 {{expected a guard such as scr[0], but found '1'}}
fun f(ipt: W^1) -> W^1 { whl 1 {} }

// -----

// expected-error @+1 {{the length of the result must be from 1 to}}
fun f(ipt: W^1) -> W^0 {}

// -----

// expected-error @+1 {{expected a number, but found '12abc'}}
fun f(ipt: W^1) -> W^1 { opt[0] = 12abc }

// -----

fun f(ipt: W^2) -> W^1 {
  // expected-warning @+1 {{index 5 wraps to 1, since 'ipt' has length 2}}
  opt[0] = ipt[5];
  // expected-warning @+1 {{index -1 wraps to 9, since 'scr' has length 10}}
  scr[-1] = 0;
  // expected-warning @+1 {{(2 more like this are not shown)}}
  opt[1] = 0;
  opt[2] = opt[3]
}
