function(add_tests program)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE bnpci::bnpci Threads::Threads)
  foreach(name IN LISTS ARGN)
    add_test(NAME ${name} COMMAND ${program} ${name})
  endforeach()
endfunction()

add_tests(api_test reference errors random_input threads cancellation reentrancy)
target_compile_definitions(api_test PRIVATE REFERENCE_DIR="${PROJECT_SOURCE_DIR}/tests/reference")

add_tests(core_test sorting arena cells features atoms logarithm)
target_include_directories(core_test PRIVATE ../src)
