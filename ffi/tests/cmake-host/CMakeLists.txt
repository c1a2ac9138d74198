# A project that knows eunify only as an installed library.
cmake_minimum_required(VERSION 3.13)
project(host C)

find_package(eunify 0.1 REQUIRED)

add_executable(shared ../../examples/resolve.c)
target_link_libraries(shared eunify::eunify)

add_executable(static ../../examples/resolve.c)
target_link_libraries(static eunify::static)
