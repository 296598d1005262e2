// Marches one block of modes from the radiation era to today.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "methods/direct/march.hpp"
#include "plan/plan.hpp"

namespace darkdecay {

/// What all the blocks of a solve share.
struct ModeContext {
  const Substances& substances;
  const Precision& precision;
  const Scales& scales;
  const Pacing& pacing;
  const MediumTable& medium;
  std::span<const OwnMediumTable> own_media;  ///< One for each of the substances.
  const FreeStreaming* streaming;             ///< Null if no species takes the direct method.
  const MarchResponses* responses;            ///< Likewise.
  const SectorMethods& methods;
  const Executor& executor;

  /// The same with other settings for the march.
  ModeContext with(const Precision& settings) const {
    return {substances, settings, scales, pacing, medium, own_media, streaming, responses, methods, executor};
  }
};

/// Times at which to read the modes off. `record` gets the index of the time and the fields: kFields of
/// them, then the Moments of each of the sectors' species. The steps do not depend on these times.
struct Sampling {
  std::span<const double> times;
  std::function<void(std::size_t, const Lanes*)> record;
};

enum class SoundWaves { keep, remove_if_damped };

/// One block's way to today, which waits wherever the window of the responses ends.
class ModeSolver {
 public:
  /// `k` increases from lane to lane. The context must outlive it.
  ModeSolver(const ModeContext& context, const Lanes& k, std::vector<Sampling> samplings, SoundWaves waves);
  ~ModeSolver();

  /// Goes as far as it can, and returns whether it is done. If not, it is called again in the next window.
  bool advance();
  /// Each lane's past; null unless the direct method is in use.
  const Histories* histories() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace darkdecay
