// Vector lanes, and the choice of instruction set at run time.
//
// A kernel is written once, as a generic lambda or a template over `Isa`:
//
//   with_instruction_set(executor.instruction_set(), [&]<class Isa>(Isa) { Doubles<Isa> x = ...; });
//
// The lambda and all that it calls from its own translation unit are inlined into a function that is
// compiled for that instruction set. No file needs compiler flags of its own, so no wide instruction
// can leak into code that older processors run. Functions that take a Pack by value must be
// DARKDECAY_INLINE, because the calling convention for vectors differs between instruction sets.
#pragma once

#include <cstddef>
#include <cstring>

#define DARKDECAY_INLINE [[gnu::always_inline]] inline

namespace darkdecay {

enum class InstructionSet { portable, avx2, avx512 };

/// The widest set that this processor runs.
InstructionSet best_instruction_set();

template <int Bytes>
struct IsaTag {
  static constexpr int kRegisterBytes = Bytes;
};
using PortableIsa = IsaTag<16>;

namespace detail {
// GCC fills a register lane by lane unless the function that spells the broadcast has the wide target.
template <int Bytes, class T, class Register>
inline void broadcast(IsaTag<Bytes>, T x, Register& to) {
  to = x - Register{};
}
#if defined(__x86_64__)
template <class T, class Register>
[[gnu::target("avx2")]] inline void broadcast(IsaTag<32>, T x, Register& to) {
  to = x - Register{};
}
template <class T, class Register>
[[gnu::target("avx512f")]] inline void broadcast(IsaTag<64>, T x, Register& to) {
  to = x - Register{};
}
#endif
}  // namespace detail

/// 64 bytes of T, held in as many registers as it takes. The layout is the same for every width.
template <class T, int RegisterBytes>
struct alignas(64) [[gnu::may_alias]] Pack {
  static constexpr int kSize = 64 / sizeof(T);
  static constexpr int kParts = 64 / RegisterBytes;
  typedef T Register __attribute__((vector_size(RegisterBytes), may_alias));  // NOLINT(modernize-use-using)
  typedef T Unaligned __attribute__((vector_size(RegisterBytes), may_alias, aligned(sizeof(T))));
  Register part[kParts];

  Pack() = default;
  ~Pack() = default;
  // GCC copies a struct 16 bytes at a time, and a wider load of the copy must then wait for the cache.
  DARKDECAY_INLINE Pack(const Pack& other) { *this = other; }
  DARKDECAY_INLINE Pack& operator=(const Pack& other) {  // NOLINT(bugprone-unhandled-self-assignment)
#pragma GCC unroll 4
    for (int i = 0; i < kParts; ++i) part[i] = other.part[i];
    return *this;
  }
  DARKDECAY_INLINE Pack(T x) {  // NOLINT(google-explicit-constructor): scalars broadcast
    Register all;
    detail::broadcast(IsaTag<RegisterBytes>{}, x, all);
#pragma GCC unroll 4
    for (int i = 0; i < kParts; ++i) part[i] = all;
  }
  template <int OtherBytes>
  DARKDECAY_INLINE explicit Pack(const Pack<T, OtherBytes>& other) : Pack(load(other.data())) {}

  /// The first half of its lanes is `low`, and the second `high`.
  DARKDECAY_INLINE static Pack halves(T low, T high) {
    static_assert(kParts > 1);
    const Pack lows(low), highs(high);
    Pack result;
#pragma GCC unroll 4
    for (int i = 0; i < kParts; ++i) result.part[i] = 2 * i < kParts ? lows.part[i] : highs.part[i];
    return result;
  }

  DARKDECAY_INLINE static Pack load(const T* from) {
    Pack result;
#pragma GCC unroll 4
    for (int i = 0; i < kParts; ++i) result.part[i] = reinterpret_cast<const Unaligned*>(from)[i];
    return result;
  }
  DARKDECAY_INLINE void store(T* to) const {
#pragma GCC unroll 4
    for (int i = 0; i < kParts; ++i) reinterpret_cast<Unaligned*>(to)[i] = part[i];
  }
  DARKDECAY_INLINE const T* data() const { return reinterpret_cast<const T*>(part); }
  DARKDECAY_INLINE T* data() { return reinterpret_cast<T*>(part); }
  DARKDECAY_INLINE T operator[](std::size_t lane) const { return data()[lane]; }
  DARKDECAY_INLINE T& operator[](std::size_t lane) { return data()[lane]; }
  /// Unlike a subscript, this leaves the pack in its registers.
  DARKDECAY_INLINE T last() const { return part[kParts - 1][kSize / kParts - 1]; }

#define DARKDECAY_PACK_OPERATOR(op)                                                                       \
  DARKDECAY_INLINE friend Pack operator op(const Pack& a, const Pack& b) {                                \
    Pack result;                                                                                          \
    _Pragma("GCC unroll 4") for (int i = 0; i < kParts; ++i) { result.part[i] = a.part[i] op b.part[i]; } \
    return result;                                                                                        \
  }                                                                                                       \
  DARKDECAY_INLINE Pack& operator op##=(const Pack& b) {                                                  \
    _Pragma("GCC unroll 4") for (int i = 0; i < kParts; ++i) part[i] = part[i] op b.part[i];              \
    return *this;                                                                                         \
  }
  DARKDECAY_PACK_OPERATOR(+)
  DARKDECAY_PACK_OPERATOR(-)
  DARKDECAY_PACK_OPERATOR(*)
  DARKDECAY_PACK_OPERATOR(/)
#undef DARKDECAY_PACK_OPERATOR

  DARKDECAY_INLINE friend Pack operator-(const Pack& a) { return a * T(-1); }

  /// The sum over lanes, in an order that does not depend on the width.
  DARKDECAY_INLINE T sum() const {
    Register halves[kParts];
#pragma GCC unroll 4
    for (int i = 0; i < kParts; ++i) halves[i] = part[i];
#pragma GCC unroll 2
    for (int half = kParts / 2; half > 0; half /= 2) {
#pragma GCC unroll 2
      for (int i = 0; i < half; ++i) halves[i] += halves[i + half];
    }
    T lanes[kSize / kParts];
    std::memcpy(lanes, halves, sizeof(lanes));
#pragma GCC unroll 4
    for (int half = kSize / kParts / 2; half > 0; half /= 2) {
#pragma GCC unroll 8
      for (int i = 0; i < half; ++i) lanes[i] += lanes[i + half];
    }
    return lanes[0];
  }
};

template <class Isa>
using Doubles = Pack<double, Isa::kRegisterBytes>;

/// Storage for eight doubles, and arithmetic on them outside the hot loops.
using Lanes = Doubles<PortableIsa>;
inline constexpr int kLanes = Lanes::kSize;

/// The packs that hold `count` doubles.
inline constexpr std::size_t lane_packs(std::size_t count) { return (count + kLanes - 1) / kLanes; }

/// The same memory as packs of another width.
template <class To, class T, int Bytes>
DARKDECAY_INLINE To* as(Pack<T, Bytes>* packs) {
  return reinterpret_cast<To*>(packs);
}
template <class To, class T, int Bytes>
DARKDECAY_INLINE const To* as(const Pack<T, Bytes>* packs) {
  return reinterpret_cast<const To*>(packs);
}

namespace detail {
#if defined(__x86_64__)
template <class Kernel>
[[gnu::target("avx512f,avx512dq,avx512vl,avx512bw,fma"), gnu::flatten]] void run_avx512(Kernel& kernel) {
  kernel(IsaTag<64>{});
}
template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_avx2(Kernel& kernel) {
  kernel(IsaTag<32>{});
}
#endif
template <class Kernel>
[[gnu::flatten]] void run_portable(Kernel& kernel) {
  kernel(PortableIsa{});
}
}  // namespace detail

template <class Kernel>
void with_instruction_set([[maybe_unused]] InstructionSet set, Kernel kernel) {
#if defined(__x86_64__)
  if (set == InstructionSet::avx512) return detail::run_avx512(kernel);
  if (set == InstructionSet::avx2) return detail::run_avx2(kernel);
#endif
  detail::run_portable(kernel);
}

}  // namespace darkdecay
