// A periodic field on a cubic mesh, and its Fourier transform. Lengths are in cells.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <functional>
#include <memory>

namespace darkdecay::nbody {

/// Zeroed memory on huge pages, where the system has them: particles reach all over a mesh.
void* allocate(std::size_t bytes);

/// A mode's wave vector, in units of the fundamental.
using Mode = std::array<int, 3>;

class Mesh {
 public:
  /// Each row runs this far past its end, so that no stencil has to wrap along it.
  static constexpr int kGhosts = 4;

  explicit Mesh(int cells);
  ~Mesh();
  Mesh(const Mesh&) = delete;
  Mesh& operator=(const Mesh&) = delete;

  int cells() const { return cells_; }
  /// For 0 <= i < 2 cells.
  int wrap(int i) const { return i >= cells_ ? i - cells_ : i; }
  float* row(int x, int y) { return values_ + offset(x, y); }
  const float* row(int x, int y) const { return values_ + offset(x, y); }
  float at(int x, int y, int z) const {
    return row((x + cells_) % cells_, (y + cells_) % cells_)[(z + cells_) % cells_];
  }

  void clear();
  /// Adds what was put in the ghosts to the cells that they stand for.
  void fold_ghosts();

  // Transforms are not normalised: forward and back multiplies by cells^3.
  /// Replaces the density by the potential whose Laplacian it is, and fills the ghosts.
  void solve_poisson();
  /// Shows each mode with k_z >= 0, and leaves the mesh undefined.
  void analyse(const std::function<void(const Mode&, std::complex<float>)>& visit);
  /// Sets the field from its modes with k_z >= 0.
  void synthesise(const std::function<std::complex<float>(const Mode&)>& amplitude);

 private:
  struct Transforms;

  std::size_t offset(int x, int y) const {
    return (static_cast<std::size_t>(x) * cells_ + y) * (cells_ + kGhosts);
  }
  int frequency(int index) const { return 2 * index > cells_ ? index - cells_ : index; }
  void planes_forward();
  void planes_back();
  void gather(int y);
  void scatter(int y);

  int cells_;
  float* values_;
  std::unique_ptr<Transforms> transforms_;
};

}  // namespace darkdecay::nbody
