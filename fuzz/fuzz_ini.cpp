#include <cstdint>

#include "input/parser_properties.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  darkdecay::check_ini_properties({reinterpret_cast<const char*>(data), size});
  return 0;
}
