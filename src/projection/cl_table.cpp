#include "projection/cl_table.hpp"

#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>

#include "darkdecay/errors.hpp"
#include "numerics/message.hpp"

namespace darkdecay {
namespace {

enum class Sign { positive, not_negative, any };

void add_column(Table& table, const std::string& name, std::vector<double> cl, Sign sign) {
  if (cl.size() < table.rows()) throw std::logic_error("the " + name + " spectrum stops short of l_max");
  cl.resize(table.rows());
  for (std::size_t l = 2; l < cl.size(); ++l) {
    const bool allowed = sign == Sign::any || cl[l] > 0 || (sign == Sign::not_negative && cl[l] == 0);
    if (!std::isfinite(cl[l])) throw SolverError(message("the ", name, " spectrum is not finite at l = ", l));
    if (allowed) continue;
    throw SolverError(
        message("the ", name, " spectrum is not positive at l = ", l,
                ", where it is less than its numerical error: raise accuracy, or lower l_max_scalars"));
  }
  table.add(name, std::move(cl));
}

}  // namespace

Table cl_table(const AngularSpectra& spectra, const Request& request) {
  std::vector<double> l(request.l_max + 1);
  std::iota(l.begin(), l.end(), 0.0);
  const std::vector<double> zeros(l.size());
  Table table;
  table.add("l", std::move(l));
  const bool t = request.temperature, e = request.polarisation, p = request.lensing_potential;
  if (t) add_column(table, "TT", spectra.tt, Sign::positive);
  if (e) add_column(table, "EE", spectra.ee, Sign::positive);
  if (t && e) add_column(table, "TE", spectra.te, Sign::any);
  // These two vanish if the lensing potential is scaled to nothing.
  if (e) add_column(table, "BB", spectra.bb.empty() ? zeros : spectra.bb, Sign::not_negative);
  if (p) add_column(table, "phiphi", spectra.pp, Sign::not_negative);
  if (p && t) add_column(table, "TPhi", spectra.tp, Sign::any);
  if (p && e) add_column(table, "Ephi", spectra.ep, Sign::any);
  return table;
}

}  // namespace darkdecay
