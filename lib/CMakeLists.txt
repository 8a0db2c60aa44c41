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

if(NOT LAVM_ENABLE_MLIR)
  return()
endif()

add_subdirectory(${PROJECT_SOURCE_DIR}/include/lavm ${PROJECT_BINARY_DIR}/include/lavm)

# Only the shared MLIR and LLVM: their static archives would register options twice.
lavm_add_library(Compiler
  SOURCES
    Conversion/ArrToRasp.cpp
    Conversion/ControlFlowGraph.cpp
    Conversion/Pipelines.cpp
    Conversion/ProgramConversion.cpp
    Conversion/RaspToLLVM.cpp
    Conversion/RaspToLLVMPass.cpp
    Dialect/Arr/ArrOps.cpp
    Dialect/Rasp/AssignAddresses.cpp
    Dialect/Rasp/ExpandPseudoOps.cpp
    Dialect/Rasp/RaspDialect.cpp
    Dialect/Rasp/RaspOps.cpp
    Target/Export.cpp
    Target/Import.cpp
  LINK lavm::Syntax MLIR LLVM)
add_dependencies(lavmCompiler lavm-generated-headers)
target_include_directories(lavmCompiler PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(lavmCompiler SYSTEM PUBLIC
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include> ${MLIR_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS})

add_library(lavm-jit MODULE Jit/Jit.cpp)
target_link_libraries(lavm-jit PRIVATE lavm::Compiler)
set_target_properties(lavm-jit PROPERTIES CXX_VISIBILITY_PRESET hidden)
lavm_configure_target(lavm-jit)
