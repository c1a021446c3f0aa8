// Processes that an MPI launcher started together. Only ranks.cpp knows MPI.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/team.hpp"

namespace genetide {

/// What the launcher's environment variables say, without starting MPI.
struct Launch {
    int rank = 0;
    int size = 1;  ///< 0 if the launcher does not tell.
};
Launch launch_of_this_process();

/// Only one thread at a time may make calls. Those not marked otherwise are made by every
/// member. A member that waits long sleeps, and leaves its core to the others.
class Ranks : public Team {
public:
    /// Starts MPI, which ends with the result. Null if the library was built without MPI.
    static std::unique_ptr<Ranks> start();

    /// Whether MPI lets this process have several threads that call it in turn. By any one member.
    [[nodiscard]] virtual bool allows_threads() const = 0;

    /// The members that give the same number, in their order.
    [[nodiscard]] virtual std::unique_ptr<Ranks> split(int part) const = 0;
    [[nodiscard]] virtual std::unique_ptr<Ranks> on_this_machine() const = 0;

    /// Returns member 0's bytes.
    [[nodiscard]] virtual std::string broadcast(std::string bytes) const = 0;
    /// Between two members.
    virtual void send(int to, const std::string& bytes) const = 0;
    [[nodiscard]] virtual std::string receive(int from) const = 0;
    /// By any one member: ends every process at once.
    virtual void abort(int status) const = 0;

    /// Every member's values, one after the other. All give as many.
    [[nodiscard]] std::vector<double> gather(std::span<const double> own) const;
};

/// This member's part of available_threads(), where `machine` is all the ranks that compete for them.
int available_threads(const Ranks& machine);

}  // namespace genetide
