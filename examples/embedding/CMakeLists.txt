# A project of its own, which finds an installed lavm.
cmake_minimum_required(VERSION 3.20)
project(lavm-embedding LANGUAGES C)

find_package(lavm 0.1 REQUIRED)
add_executable(factorials factorials.c)
target_link_libraries(factorials PRIVATE lavm::C)
