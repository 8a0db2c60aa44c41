//===- lavm-search.cpp - Searches the space of programs -------------------===//

#include "lavm-search/Commands.h"

using namespace lavm::tools;

int main(int argc, char **argv) {
  return runTool("lavm-search", [&] {
    Command tool("lavm-search", "Counts, samples and searches array programs.");
    addGrammarCommands(tool);
    addCensusCommand(tool);
    addBeaversCommand(tool);
    addSynthesisCommands(tool);
    addMatmulCommand(tool);
    tool.setExamples(R"(  lavm-search count --length 100
  lavm-search census --length 100 --count 8e6 --plot census.svg
  lavm-search beavers --length 120 --seconds 10
  lavm-search census --help)");
    tool.run(argc, argv);
  });
}
