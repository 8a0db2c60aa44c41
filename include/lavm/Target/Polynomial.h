//===- Polynomial.h - Exporting the step as a circuit or as polynomials ---===//

#ifndef LAVM_TARGET_POLYNOMIAL_H
#define LAVM_TARGET_POLYNOMIAL_H

#include "lavm/Runtime/Circuit.h"
#include "lavm/Runtime/Image.h"

namespace lavm {

/// Binary AIGER, with a latch for each state bit and the one output `halted`.
/// The input tape starts unconstrained, and so does the memory unless there is
/// a program.
void writeAiger(const Machine &machine, std::optional<ProgramRef> program,
                const ByteSink &sink);

inline constexpr size_t kMaxAnfStateBits = 27;

/// Bit m says whether the product of the state bits in the set m is a term.
using Anf = std::vector<uint64_t>;

/// The unique multilinear polynomial of each next state bit. Throws `Error`
/// past `kMaxAnfStateBits`.
std::vector<Anf> computeAnf(const Machine &machine);

/// Prints each polynomial with its degree and its count of terms.
void writeAnf(const Machine &machine, const ByteSink &sink);

} // namespace lavm

#endif // LAVM_TARGET_POLYNOMIAL_H
