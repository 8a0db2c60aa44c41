lavm_add_library(Syntax
  SOURCES
    Syntax/AsmParser.cpp
    Syntax/Assembler.cpp
    Syntax/Compile.cpp
    Syntax/Disassembler.cpp
    Syntax/Lexer.cpp
    Syntax/Load.cpp
    Syntax/Parser.cpp
    Syntax/Printer.cpp
    Syntax/SourceMap.cpp
    Syntax/WarningLog.cpp
  LINK lavm::Runtime)
target_include_directories(lavmSyntax PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)

lavm_add_library(Search
  SOURCES
    Search/Beavers.cpp
    Search/Census.cpp
    Search/CensusPlot.cpp
    Search/CensusReport.cpp
    Search/CoreSyntax.cpp
    Search/Grammar.cpp
    Search/Mutator.cpp
    Search/SampleBatch.cpp
    Search/Sampler.cpp
  LINK lavm::Syntax)

# The C API, as liblavm.so. It exports nothing else.
add_library(lavm SHARED CAPI/CAPI.cpp)
add_library(lavm::C ALIAS lavm)
set_target_properties(lavm PROPERTIES EXPORT_NAME C VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(lavm PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(lavm PRIVATE lavm::Syntax)
target_link_options(lavm PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/CAPI/exports.map)
lavm_configure_target(lavm)

if(LAVM_ENABLE_SYNTHESIS)
  lavm_add_library(Synthesis
    SOURCES
      Synthesis/Annealer.cpp
      Synthesis/BilinearSearch.cpp
      Synthesis/EmitScheme.cpp
      Synthesis/Enumerator.cpp
      Synthesis/Equivalence.cpp
      Synthesis/Examples.cpp
      Synthesis/FlipGraph.cpp
      Synthesis/HenselLift.cpp
      Synthesis/Interpolation.cpp
      Synthesis/SymbolicRun.cpp
      Synthesis/Synthesizer.cpp
      Synthesis/Terms.cpp
    LINK lavm::Search)
  target_link_libraries(lavmSynthesis PRIVATE PkgConfig::Z3)
  target_include_directories(lavmSynthesis PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
endif()

if(NOT LAVM_ENABLE_MLIR)
  return()
endif()

add_subdirectory(${PROJECT_SOURCE_DIR}/include/lavm ${PROJECT_BINARY_DIR}/include/lavm)

# Only the shared MLIR and LLVM: their static archives would register options twice.
lavm_add_library(Compiler
  SOURCES
    Conversion/ArrToRasp.cpp
    Conversion/ArrToSSA.cpp
    Conversion/CellAssignment.cpp
    Conversion/ControlFlowGraph.cpp
    Conversion/Pipelines.cpp
    Conversion/ProgramConversion.cpp
    Conversion/RaspToLLVM.cpp
    Conversion/RaspToLLVMPass.cpp
    Conversion/SSAToRasp.cpp
    Dialect/Arr/ArrOps.cpp
    Dialect/Rasp/AssignAddresses.cpp
    Dialect/Rasp/ExpandPseudoOps.cpp
    Dialect/Rasp/RaspDialect.cpp
    Dialect/Rasp/RaspOps.cpp
    Target/Aiger.cpp
    Target/Anf.cpp
    Target/Export.cpp
    Target/Import.cpp
    Transforms/FoldSSA.cpp
  LINK lavm::Syntax MLIR LLVM)
lavm_reuse_headers(lavmCompiler Mlir)
add_dependencies(lavmCompiler lavm-generated-headers)
target_include_directories(lavmCompiler PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(lavmCompiler SYSTEM PUBLIC
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include> ${MLIR_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS})

add_library(lavm-jit MODULE Jit/Jit.cpp)
target_link_libraries(lavm-jit PRIVATE lavm::Compiler)
target_link_options(lavm-jit PRIVATE LINKER:--exclude-libs,ALL)
lavm_configure_target(lavm-jit)
lavm_reuse_headers(lavm-jit Mlir)
