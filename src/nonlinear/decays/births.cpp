#include "nonlinear/decays/births.hpp"

namespace darkdecay {

double BirthChannel::rest_mass() const {
  double sum = 0;
  for (const Kick& kick : kicks) sum += kick.mass;
  return sum;
}

std::vector<BirthChannel> birth_channels(const Background& background) {
  const std::optional<Decay>& decay = background.cosmology().decay;
  if (!decay || decay->rate == 0 || decay->omega_parent == 0) return {};
  BirthChannel channel;
  channel.decayed = [background](double a) {
    return background.initial_parent_density() * background.decay_history().decayed(background.at(a).time);
  };
  for (const DecayLine& line : decay->lines) {
    if (line.mass > 0) channel.kicks.push_back({line.multiplicity * line.mass, line.momentum / line.mass});
  }
  return {channel};
}

}  // namespace darkdecay
