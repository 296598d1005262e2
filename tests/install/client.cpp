// Succeeds if decays lower sigma8.
#include <darkdecay/darkdecay.hpp>
#include <iostream>

int main() try {
  darkdecay::Parameters parameters{{"output", "mPk"}};
  const double stable = darkdecay::solve(parameters).sigma8();
  parameters.set("f_ddm", 0.5).set("lifetime_ddm", 10).set("v_kick_ddm", 0.1);
  const double decaying = darkdecay::solve(parameters).sigma8();
  std::cout << "sigma8 falls from " << stable << " to " << decaying << '\n';
  return decaying < 0.95 * stable ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
