find_package(CLI11 2.1 REQUIRED)

lavm_add_library(ToolSupport
  SOURCES common/CommandLine.cpp common/Flags.cpp common/Progress.cpp common/Tool.cpp
  LINK lavm::Syntax)
target_link_libraries(lavmToolSupport PRIVATE CLI11::CLI11)
target_include_directories(lavmToolSupport PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

# The tests link these objects a second time, to a simulated GPU.
add_library(lavmRunTool OBJECT
  lavm-run/Classic.cpp
  lavm-run/Decide.cpp
  lavm-run/lavm-run.cpp
  lavm-run/Options.cpp
  lavm-run/Report.cpp
  lavm-run/Run.cpp
  lavm-run/Trace.cpp
  lavm-run/Tracer.cpp)
target_link_libraries(lavmRunTool PUBLIC lavm::ToolSupport)
lavm_configure_target(lavmRunTool)
lavm_add_executable(lavm-run LINK lavmRunTool)

lavm_add_executable(lavm-search
  SOURCES
    lavm-search/BeaversCommand.cpp
    lavm-search/CensusCommand.cpp
    lavm-search/Checkpoint.cpp
    lavm-search/GrammarCommands.cpp
    lavm-search/lavm-search.cpp
    lavm-search/MatmulCommand.cpp
    lavm-search/SavedState.cpp
    lavm-search/SearchFlags.cpp
    lavm-search/SynthesisCommands.cpp
  LINK lavm::Synthesis lavm::ToolSupport)

add_custom_target(lavm-tools DEPENDS lavm-run lavm-search)

if(LAVM_ENABLE_MLIR)
  lavm_add_executable(lavm-opt
    SOURCES lavm-opt/lavm-opt.cpp lavm-opt/Driver.cpp
    LINK lavm::Compiler lavm::ToolSupport)
  lavm_reuse_headers(lavm-opt Mlir)
  add_dependencies(lavm-tools lavm-opt lavm-jit)
endif()
