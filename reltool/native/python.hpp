// Helpers shared by the Python bindings: NumPy arrays, and running work without the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <utility>

#include "watch.hpp"

namespace reltool {

namespace nb = nanobind;

template <class T>
using Array = nb::ndarray<nb::numpy, T, nb::ndim<1>>;

template <class T, int Dimensions = 1>
using Input = nb::ndarray<const T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

// Hands a vector's memory to numpy without a copy. Needs the GIL.
template <class Vector>
Array<typename Vector::value_type> to_array(Vector values) {
    auto kept = std::make_unique<Vector>(std::move(values));
    nb::capsule owner(kept.get(), [](void* held) noexcept { delete static_cast<Vector*>(held); });
    Vector& held = *kept.release();
    return {held.data(), {held.size()}, owner};
}

// Runs work(watch) without the GIL. Ctrl-C stops it, and its progress is reported to the Python
// callable tick(done, total), which may be None.
template <class Work>
auto watched(nb::handle tick, Work&& work) {
    Watch watch([tick](double done, double total) {
        nb::gil_scoped_acquire held;
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
        if (!tick.is_none()) tick(done, total);
    });
    nb::gil_scoped_release released;
    return work(watch);
}

}  // namespace reltool
