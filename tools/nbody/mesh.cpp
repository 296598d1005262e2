#include "nbody/mesh.hpp"

#include <fftw3.h>
#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <new>
#include <numbers>
#include <utility>
#include <vector>

namespace darkdecay::nbody {

void* allocate(std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{1} << 21;
  bytes = (bytes / kHugePage + 1) * kHugePage;
  void* memory = std::aligned_alloc(kHugePage, bytes);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return std::memset(memory, 0, bytes);
}

/// A transform goes by planes of one x, and then by sheets of one k_y. Each fits in the cache.
struct Mesh::Transforms {
  Transforms(int n, float* plane)
      : width((n + kGhosts) / 2),
        sheet(static_cast<std::complex<float>*>(allocate(sizeof(std::complex<float>) * n * width))) {
    const int shape[] = {n, n}, real_shape[] = {n, 2 * width}, complex_shape[] = {n, width};
    auto* modes = reinterpret_cast<fftwf_complex*>(plane);
    plane_forward = fftwf_plan_many_dft_r2c(2, shape, 1, plane, real_shape, 1, 0, modes, complex_shape, 1, 0,
                                            FFTW_MEASURE);
    plane_back = fftwf_plan_many_dft_c2r(2, shape, 1, modes, complex_shape, 1, 0, plane, real_shape, 1, 0,
                                         FFTW_MEASURE);
    auto* lines = reinterpret_cast<fftwf_complex*>(sheet);
    const auto along_x = [&](int sign) {
      return fftwf_plan_many_dft(1, shape, width, lines, nullptr, width, 1, lines, nullptr, width, 1, sign,
                                 FFTW_MEASURE);
    };
    sheet_forward = along_x(FFTW_FORWARD);
    sheet_back = along_x(FFTW_BACKWARD);
  }

  ~Transforms() {
    for (fftwf_plan plan : {plane_forward, plane_back, sheet_forward, sheet_back}) fftwf_destroy_plan(plan);
    std::free(sheet);
  }

  int width;  ///< Modes in a row, with the padding.
  std::complex<float>* sheet;
  fftwf_plan plane_forward, plane_back, sheet_forward, sheet_back;
};

Mesh::Mesh(int cells)
    : cells_(cells),
      values_(static_cast<float*>(allocate(sizeof(float) * offset(cells, 0)))),
      transforms_(std::make_unique<Transforms>(cells, values_)) {
  clear();
}

Mesh::~Mesh() { std::free(values_); }

void Mesh::clear() { std::memset(values_, 0, sizeof(float) * offset(cells_, 0)); }

void Mesh::fold_ghosts() {
  for (int x = 0; x < cells_; ++x) {
    for (int y = 0; y < cells_; ++y) {
      float* values = row(x, y);
      for (int z = 0; z < kGhosts; ++z) values[z] += std::exchange(values[cells_ + z], 0.0F);
    }
  }
}

void Mesh::planes_forward() {
  for (int x = 0; x < cells_; ++x) {
    fftwf_execute_dft_r2c(transforms_->plane_forward, row(x, 0), reinterpret_cast<fftwf_complex*>(row(x, 0)));
  }
}

void Mesh::planes_back() {
  for (int x = 0; x < cells_; ++x) {
    fftwf_execute_dft_c2r(transforms_->plane_back, reinterpret_cast<fftwf_complex*>(row(x, 0)), row(x, 0));
    for (int y = 0; y < cells_; ++y) std::copy_n(row(x, y), kGhosts, row(x, y) + cells_);
  }
}

void Mesh::gather(int y) {
  auto* sheet = reinterpret_cast<float*>(transforms_->sheet);
  for (int x = 0; x < cells_; ++x) std::copy_n(row(x, y), cells_ + kGhosts, sheet + offset(0, x));
  fftwf_execute(transforms_->sheet_forward);
}

void Mesh::scatter(int y) {
  fftwf_execute(transforms_->sheet_back);
  const auto* sheet = reinterpret_cast<const float*>(transforms_->sheet);
  for (int x = 0; x < cells_; ++x) std::copy_n(sheet + offset(0, x), cells_ + kGhosts, row(x, y));
}

void Mesh::solve_poisson() {
  // The Green's function undoes the smoothing of one cloud in cell. Undoing both lets the lattice grow too
  // fast.
  const int width = transforms_->width;
  std::vector<float> k_squared(cells_ + kGhosts), sharpening(cells_ + kGhosts, 1);
  for (int i = 1; i < cells_; ++i) {
    const double k = 2 * std::numbers::pi * frequency(i) / cells_;
    k_squared[i] = static_cast<float>(k * k);
    sharpening[i] = static_cast<float>(std::pow(k / 2 / std::sin(k / 2), 2));
  }
  const auto norm = static_cast<float>(-std::pow(cells_, -3));
  planes_forward();
  for (int y = 0; y < cells_; ++y) {
    gather(y);
    for (int x = 0; x < cells_; ++x) {
      std::complex<float>* modes = transforms_->sheet + x * width;
      const float across = k_squared[x] + k_squared[y], factor = norm * sharpening[x] * sharpening[y];
      const int first = x == 0 && y == 0 ? 1 : 0;
      if (first == 1) modes[0] = 0;
      for (int z = first; 2 * z <= cells_; ++z) modes[z] *= factor * sharpening[z] / (across + k_squared[z]);
    }
    scatter(y);
  }
  planes_back();
}

void Mesh::analyse(const std::function<void(const Mode&, std::complex<float>)>& visit) {
  planes_forward();
  for (int y = 0; y < cells_; ++y) {
    gather(y);
    for (int x = 0; x < cells_; ++x) {
      const std::complex<float>* modes = transforms_->sheet + x * transforms_->width;
      for (int z = 0; 2 * z <= cells_; ++z) visit({frequency(x), frequency(y), z}, modes[z]);
    }
  }
}

void Mesh::synthesise(const std::function<std::complex<float>(const Mode&)>& amplitude) {
  for (int y = 0; y < cells_; ++y) {
    for (int x = 0; x < cells_; ++x) {
      std::complex<float>* modes = transforms_->sheet + x * transforms_->width;
      for (int z = 0; z < transforms_->width; ++z)
        modes[z] = 2 * z <= cells_ ? amplitude({frequency(x), frequency(y), z}) : 0;
    }
    scatter(y);
  }
  planes_back();
}

}  // namespace darkdecay::nbody
