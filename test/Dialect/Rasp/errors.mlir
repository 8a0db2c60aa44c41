// RUN: lavm-opt --split-input-file --verify-diagnostics --emit=asm %s

rasp.program @p(0) -> 0 {
  // expected-error @+1 {{refers to "x", which this program does not define}}
  rasp.add @x
}

// -----

rasp.program @p(0) -> 0 {
  // expected-note @+1 {{first defined here}}
  rasp.label @x
  // expected-error @+1 {{redefines "x"}}
  rasp.cell @x[1]
}

// -----

rasp.program @p(0) -> 0 {
  // expected-error @+1 {{is not allowed in a rasp.program}}
  arr.hlt
}

// -----

// expected-error @+1 {{--word-bits is 2, but must be from 3 to 64}}
module attributes {rasp.machine = #rasp.machine<word_bits = 2>} {}

// -----

rasp.program @p(0) -> 0 {
  // expected-error @+1 {{'4294967296' does not fit in a word of 32 bits}}
  rasp.lod 4294967296
}
