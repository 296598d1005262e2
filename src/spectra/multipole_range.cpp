#include "spectra/multipole_range.hpp"

#include <algorithm>

namespace darkdecay {

int unlensed_l_max(const Request& request, Accuracy accuracy) {
  if (!request.lensed) return request.l_max;
  return std::max(request.l_max, 2000) + (accuracy <= Accuracy::standard ? 750 : 2000);
}

int potential_l_max(const Request& request, Accuracy accuracy) {
  if (!request.lensed) return request.l_max;
  return unlensed_l_max(request, accuracy) + 3000;
}

}  // namespace darkdecay
