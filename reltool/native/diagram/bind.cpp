#include "python.hpp"

namespace reltool {
void bind_diagram(nb::module_&) {}
}  // namespace reltool
