#include "python.hpp"

namespace reltool {
void bind_search(nb::module_&) {}
}  // namespace reltool
