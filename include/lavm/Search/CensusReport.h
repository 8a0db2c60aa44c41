//===- CensusReport.h - A census as text, data or a plot ------------------===//

#ifndef LAVM_SEARCH_CENSUSREPORT_H
#define LAVM_SEARCH_CENSUSREPORT_H

#include "lavm/Search/Census.h"

namespace lavm {

/// The halting probability and a histogram, for a terminal.
std::string formatCensusTable(const Census &census,
                              const SearchOptions &options);
std::string formatCensusJson(const Census &census,
                             const SearchOptions &options);
std::string formatCensusCsv(const Census &census, const SearchOptions &options);

/// An SVG plot in the style of the paper's Figure 1b.
std::string plotCensus(const Census &census, const SearchOptions &options,
                       std::string_view title);

/// The plot and the table put every later step count into one bucket.
inline constexpr unsigned kTailSteps = 100;

} // namespace lavm

#endif // LAVM_SEARCH_CENSUSREPORT_H
