// FINUFFT (Barnett, Magland & af Klinteberg 2019), loaded at run time so that the build does not need it.
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <string>

namespace darkdecay {

class Finufft {
 public:
  /// Loads the file named by $DARKDECAY_FINUFFT if that is set; otherwise the one of prefer_finufft, the
  /// one that CMake found, or the system's. Throws InputError if there is none.
  Finufft();

  /// A one-dimensional transform on one thread, with the modes -half to half and angles as its points.
  class Plan {
   public:
    enum class Direction {
      to_modes = 1,   ///< f_n = sum_j c_j exp(i n x_j)
      to_points = 2,  ///< c_j = sum_n f_n exp(-i n x_j)
    };

    /// `count` transforms share the points; their values lie one after another.
    Plan(const Finufft& library, Direction direction, int half, int count);
    Plan(const Plan&) = delete;
    Plan& operator=(const Plan&) = delete;
    ~Plan();

    void transform(std::span<double> angles, std::complex<double>* at_points, std::complex<double>* modes);

   private:
    const Finufft& library_;
    void* plan_ = nullptr;
  };

 private:
  struct Options;
  bool load(const std::string& path, std::string& reason);
  Options default_options() const;

  void (*default_options_)(Options*) = nullptr;
  int (*make_plan_)(int, int, const std::int64_t*, int, int, double, void**, Options*) = nullptr;
  int (*set_points_)(void*, std::int64_t, double*, double*, double*, std::int64_t, double*, double*,
                     double*) = nullptr;
  int (*execute_)(void*, std::complex<double>*, std::complex<double>*) = nullptr;
  int (*destroy_)(void*) = nullptr;
};

}  // namespace darkdecay
