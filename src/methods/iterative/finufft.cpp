#include "methods/iterative/finufft.hpp"

#include <dlfcn.h>

#include <array>
#include <cstdlib>
#include <mutex>
#include <utility>
#include <vector>

#include "darkdecay/errors.hpp"
#include "darkdecay/libraries.hpp"

namespace darkdecay {

/// The start of finufft_opts, as it has been since version 2.1, and room for the rest.
struct Finufft::Options {
  std::array<int, 4> unchanged;
  int show_warnings, threads, fftw, sort;
  std::array<int, 2> kernel;
  double upsampling;
  std::array<double, 64> rest;
};

namespace {

// The cubic that is taken out of a source can be a thousand times the convolution.
constexpr double kTolerance = 1e-8;

#if defined(__APPLE__)
constexpr const char* kSystemLibrary = "libfinufft.dylib";
#else
constexpr const char* kSystemLibrary = "libfinufft.so";
#endif

void check(int status) {
  if (status != 0)
    throw SolverError("ddm_method = iterative: FINUFFT failed with code " + std::to_string(status));
}

template <class Function>
bool find(void* library, const char* name, Function& function) {
  function = reinterpret_cast<Function>(dlsym(library, name));
  return function != nullptr;
}

class PreferredPath {
 public:
  std::string get() {
    const std::scoped_lock lock(mutex_);
    return path_;
  }
  void set(std::string path) {
    const std::scoped_lock lock(mutex_);
    path_ = std::move(path);
  }

 private:
  std::mutex mutex_;
  std::string path_;
};

PreferredPath& preferred_path() {
  static PreferredPath path;
  return path;
}

}  // namespace

void prefer_finufft(std::string path) { preferred_path().set(std::move(path)); }

Finufft::Finufft() {
  const char* chosen = std::getenv("DARKDECAY_FINUFFT");
  std::vector<std::string> paths{preferred_path().get(), DARKDECAY_FINUFFT_PATH, kSystemLibrary};
  if (chosen != nullptr && *chosen != '\0') paths = {chosen};
  std::string reason;
  for (const std::string& path : paths) {
    if (!path.empty() && load(path, reason)) return;
  }
  throw InputError("ddm_method = iterative needs the FINUFFT library (" + reason +
                   "): `pip install finufft`, and set DARKDECAY_FINUFFT to the libfinufft in that package");
}

// The library is never unloaded: FFTW and OpenMP keep state in it.
bool Finufft::load(const std::string& path, std::string& reason) {
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) {
    reason = dlerror();
    return false;
  }
  reason = path + " is not a version of it that darkdecay knows";
  if (!find(library, "finufft_default_opts", default_options_) ||
      !find(library, "finufft_makeplan", make_plan_) || !find(library, "finufft_setpts", set_points_) ||
      !find(library, "finufft_execute", execute_) || !find(library, "finufft_destroy", destroy_)) {
    return false;
  }
  const Options options = default_options();  // Its documented defaults show that the layout is ours.
  return options.show_warnings == 1 && options.threads == 0 && options.sort == 2 && options.upsampling == 0;
}

Finufft::Options Finufft::default_options() const {
  Options options{};
  default_options_(&options);
  return options;
}

Finufft::Plan::Plan(const Finufft& library, Direction direction, int half, int count) : library_(library) {
  Options options = library.default_options();
  options.threads = 1;
  options.sort = 0;        // The points come in order.
  options.upsampling = 2;  // Left to choose, it would plan again for each set of points.
  const std::array<std::int64_t, 3> modes{2 * half + 1, 1, 1};
  check(library.make_plan_(static_cast<int>(direction), 1, modes.data(),
                           direction == Direction::to_modes ? 1 : -1, count, kTolerance, &plan_, &options));
}

Finufft::Plan::~Plan() { library_.destroy_(plan_); }

void Finufft::Plan::transform(std::span<double> angles, std::complex<double>* at_points,
                              std::complex<double>* modes) {
  check(library_.set_points_(plan_, static_cast<std::int64_t>(angles.size()), angles.data(), nullptr, nullptr,
                             0, nullptr, nullptr, nullptr));
  check(library_.execute_(plan_, at_points, modes));
}

}  // namespace darkdecay
