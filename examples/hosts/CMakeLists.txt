# cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.13)
project(hosts C Fortran)
find_package(floelink 0.1 REQUIRED)

add_executable(c_host host.c)
target_link_libraries(c_host floelink::floelink)

add_executable(fortran_host host.f90)
target_link_libraries(fortran_host floelink::floelink)

add_executable(categories categories.f90)
target_link_libraries(categories floelink::floelink)

add_executable(shared_host host.f90)
target_link_libraries(shared_host floelink::shared)
