if(LAVM_BUILD_TOOLS)
  lavm_add_executable(lavm-baseline SOURCES Baseline.cpp LINK lavm::ToolSupport)
  target_compile_options(lavm-baseline PRIVATE -O3)
endif()
