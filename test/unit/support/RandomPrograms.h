//===- RandomPrograms.h - Seeded inputs for property tests ----------------===//

#ifndef LAVM_TEST_UNIT_SUPPORT_RANDOMPROGRAMS_H
#define LAVM_TEST_UNIT_SUPPORT_RANDOMPROGRAMS_H

#include "lavm/Support/Random.h"
#include "support/Testing.h"

namespace lavm::testing {

/// Any width and encoding, with awkward sizes.
Machine makeRandomMachine(Random &random);

/// Raw words that often loop, rewrite themselves and jump to odd addresses.
Suite makeRawSuite(Random &random, size_t programs,
                   size_t inputsPerProgram = 1);

/// Source in the whole language, over so few cells that its loops interact.
std::string makeRandomSource(Random &random, unsigned wordBits);

Suite makeCompiledSuite(Random &random, const MachineRequest &request,
                        size_t programs, size_t inputsPerProgram = 1);

/// Uniform core programs, with zero inputs.
Suite makeSampledSuite(unsigned length, size_t programs,
                       const MachineRequest &request = {});

/// Zeros, small numbers and any words.
void addRandomInputs(Suite &suite, Random &random, size_t inputsPerProgram);

} // namespace lavm::testing

#endif // LAVM_TEST_UNIT_SUPPORT_RANDOMPROGRAMS_H
