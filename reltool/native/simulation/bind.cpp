#include "python.hpp"

namespace reltool {
void bind_simulation(nb::module_&) {}
}  // namespace reltool
