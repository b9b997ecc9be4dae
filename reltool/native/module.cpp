// The entry point of the Python extension module reltool._core.
#include <nanobind/nanobind.h>

#include "watch.hpp"

namespace nb = nanobind;

// A checksum of the C++ sources, which lets Python detect a stale build. The build generates this
// function with exact/source_digest.py.
unsigned source_digest();

namespace reltool {
void bind_decomposition(nb::module_& module);
void bind_diagram(nb::module_& module);
void bind_flow(nb::module_& module);
void bind_lists(nb::module_& module);
void bind_probing(nb::module_& module);
void bind_search(nb::module_& module);
void bind_simulation(nb::module_& module);
}  // namespace reltool

NB_MODULE(_core, module) {
    module.doc() = "The hot kernels of reltool. Private: use the reltool package.";
    nb::set_leak_warnings(false);
    nb::exception<reltool::OverBudget>(module, "OverBudget", PyExc_MemoryError);
    module.def("source_digest", &source_digest);
    reltool::bind_decomposition(module);
    reltool::bind_diagram(module);
    reltool::bind_search(module);
    reltool::bind_lists(module);
    reltool::bind_simulation(module);
    reltool::bind_probing(module);
    reltool::bind_flow(module);
}
