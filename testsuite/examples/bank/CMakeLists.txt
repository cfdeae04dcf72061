cmake_minimum_required(VERSION 3.16)
project(bank C)

add_executable(bank bank.c account.c)

find_package(c2m REQUIRED)
c2m_translate(bank EMBED)

enable_testing()
foreach(day monday tuesday)
  add_test(NAME ${day} COMMAND bank ${CMAKE_SOURCE_DIR}/${day}.txt)
endforeach()
