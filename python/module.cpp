// What the Python package needs of the library: the commands, and the definitions of their options. A command
// never calls back into Python, which polls it for messages instead, so it runs without the GIL throughout.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <mutex>
#include <sstream>

#include "front/cli/commands.hpp"
#include "genetide/error.hpp"

namespace py = pybind11;

namespace genetide::cli {
namespace {

class Call {
public:
    /// Returns what the program would print on standard output.
    py::bytes run(const std::vector<std::string>& words, int columns) {
        std::ostringstream out;
        const auto err = [this](const std::string& text) {
            const std::scoped_lock lock(mutex_);
            messages_ += text;
        };
        {
            const py::gil_scoped_release released;
            dispatch(words, {out, err, [columns] { return columns; }, [] {},
                             [this] { return is_interrupted_.load(); }});
        }
        return out.str();
    }

    py::bytes take_messages() {
        const std::scoped_lock lock(mutex_);
        return std::exchange(messages_, {});
    }

    void interrupt() { is_interrupted_ = true; }

private:
    std::mutex mutex_;
    std::string messages_;
    std::atomic<bool> is_interrupted_ = false;
};

void define_module(py::module_& module) {
    module.attr("version") = GENETIDE_VERSION;
    py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
    py::class_<OptionHelp>(module, "Option")
        .def_readonly("name", &OptionHelp::name)
        .def_readonly("help", &OptionHelp::help)
        .def_readonly("value", &OptionHelp::value)
        .def_readonly("is_repeatable", &OptionHelp::is_repeatable);
    module.def("options", [](const std::string& command) { return options_of(find_command(command)); });
    py::class_<Call>(module, "Call")
        .def(py::init())
        .def("run", &Call::run)
        .def("take_messages", &Call::take_messages)
        .def("interrupt", &Call::interrupt);
}

}  // namespace
}  // namespace genetide::cli

PYBIND11_MODULE(_core, module) { genetide::cli::define_module(module); }
