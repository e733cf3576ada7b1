cmake_minimum_required(VERSION 3.14)
project(example C)

find_package(fsnc REQUIRED)
fsnc_generate(wave SPEC wave.fsn ORDER 6)

add_executable(example main.c)
target_link_libraries(example PRIVATE wave)
