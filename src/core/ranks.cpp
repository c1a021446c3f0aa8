#include "core/ranks.hpp"

#ifdef __linux__
#include <sched.h>
#endif

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <thread>

#include "core/clock.hpp"
#include "core/parallel.hpp"

#ifdef GENETIDE_HAVE_MPI
#include <mpi.h>
#endif

namespace genetide {
namespace {

/// Per CPU, 1 if this process may use it. Only Linux has such masks.
std::vector<double> affinity_mask() {
#ifdef __linux__
    cpu_set_t allowed{};
    sched_getaffinity(0, sizeof allowed, &allowed);
    std::vector<double> mask(CPU_SETSIZE);
    for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) mask[cpu] = CPU_ISSET(cpu, &allowed) ? 1 : 0;
#else
    std::vector<double> mask(1024);
    std::fill_n(mask.begin(), std::min(std::thread::hardware_concurrency(), 1024U), 1);
#endif
    return mask;
}

std::optional<int> first_variable(std::initializer_list<const char*> names) {
    for (const char* name : names) {
        if (const char* value = std::getenv(name)) return static_cast<int>(std::strtol(value, nullptr, 10));
    }
    return std::nullopt;
}

#ifdef GENETIDE_HAVE_MPI

/// MPI's own waits spin. This one adds at most a sixteenth to a long wait, and a millisecond.
template <class Begin>
void patiently(const Begin& begin) {
    MPI_Request request = MPI_REQUEST_NULL;
    begin(&request);
    const auto start = Clock::now();
    for (int is_done = 0; MPI_Test(&request, &is_done, MPI_STATUS_IGNORE), is_done == 0;) {
        const double waited = seconds_since(start);
        if (waited > 2e-4)
            std::this_thread::sleep_for(std::chrono::duration<double>(std::min(waited / 16, 1e-3)));
    }
}

/// MPI counts in `int`.
template <class Transfer>
void in_pieces(std::size_t size, const Transfer& transfer) {
    constexpr std::size_t piece = 1U << 27U;
    for (std::size_t at = 0; at < size; at += piece)
        transfer(at, static_cast<int>(std::min(piece, size - at)));
}

// A long message moves only while both ends attend to it. So they first meet, patiently, over a short one.
// MPI's default is to end the job on an error, so no call's result is checked.
class MpiRanks final : public Ranks {
public:
    explicit MpiRanks(MPI_Comm group) : group_(group) {
        MPI_Comm_size(group_, &size_);
        MPI_Comm_rank(group_, &rank_);
    }
    MpiRanks(const MpiRanks&) = delete;
    MpiRanks& operator=(const MpiRanks&) = delete;
    ~MpiRanks() override {
        if (group_ == MPI_COMM_WORLD) {
            meet();
            MPI_Finalize();
        } else {
            MPI_Comm_free(&group_);
        }
    }

    [[nodiscard]] int size() const override { return size_; }
    [[nodiscard]] int rank() const override { return rank_; }

    [[nodiscard]] bool allows_threads() const override {
        int provided = MPI_THREAD_SINGLE;
        MPI_Query_thread(&provided);
        return provided >= MPI_THREAD_SERIALIZED;
    }

    // With zeros in all members but one, "or" is the sum, and keeps even the sign of a zero.
    void add_up(std::span<double> values) const override {
        constexpr std::size_t longest_short = 512;
        if (values.size() <= longest_short) {
            return patiently([&](MPI_Request* request) {
                MPI_Iallreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_UINT64_T,
                               MPI_BOR, group_, request);
            });
        }
        meet();
        in_pieces(values.size(), [&](std::size_t at, int count) {
            MPI_Allreduce(MPI_IN_PLACE, &values[at], count, MPI_UINT64_T, MPI_BOR, group_);
        });
    }

    [[nodiscard]] std::unique_ptr<Ranks> split(int part) const override {
        MPI_Comm members = MPI_COMM_NULL;
        MPI_Comm_split(group_, part, rank_, &members);
        return std::make_unique<MpiRanks>(members);
    }

    [[nodiscard]] std::unique_ptr<Ranks> on_this_machine() const override {
        MPI_Comm members = MPI_COMM_NULL;
        MPI_Comm_split_type(group_, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &members);
        return std::make_unique<MpiRanks>(members);
    }

    [[nodiscard]] std::string broadcast(std::string bytes) const override {
        std::uint64_t size = bytes.size();
        patiently([&](MPI_Request* request) { MPI_Ibcast(&size, 1, MPI_UINT64_T, 0, group_, request); });
        bytes.resize(size);
        in_pieces(size,
                  [&](std::size_t at, int count) { MPI_Bcast(&bytes[at], count, MPI_BYTE, 0, group_); });
        return bytes;
    }

    void send(int to, const std::string& bytes) const override {
        const std::uint64_t size = bytes.size();
        patiently([&](MPI_Request* request) { MPI_Issend(&size, 1, MPI_UINT64_T, to, 0, group_, request); });
        in_pieces(size,
                  [&](std::size_t at, int count) { MPI_Send(&bytes[at], count, MPI_BYTE, to, 0, group_); });
    }

    [[nodiscard]] std::string receive(int from) const override {
        std::uint64_t size = 0;
        patiently([&](MPI_Request* request) { MPI_Irecv(&size, 1, MPI_UINT64_T, from, 0, group_, request); });
        std::string bytes(size, '\0');
        in_pieces(size, [&](std::size_t at, int count) {
            MPI_Recv(&bytes[at], count, MPI_BYTE, from, 0, group_, MPI_STATUS_IGNORE);
        });
        return bytes;
    }

    void abort(int status) const override { MPI_Abort(MPI_COMM_WORLD, status); }

private:
    void meet() const {
        patiently([&](MPI_Request* request) { MPI_Ibarrier(group_, request); });
    }

    MPI_Comm group_;
    int size_ = 1;
    int rank_ = 0;
};

#endif

}  // namespace

// Open MPI's mpirun; MPICH's, and srun with PMI-2; srun with PMIx. Slurm's own variables are no sign, since a
// batch script has them too.
Launch launch_of_this_process() {
    const auto rank = first_variable({"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"});
    if (!rank || first_variable({"GENETIDE_NO_MPI"}).value_or(0) != 0) return {};
    return {*rank, first_variable({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}).value_or(0)};
}

std::unique_ptr<Ranks> Ranks::start() {
#ifdef GENETIDE_HAVE_MPI
    // All calls come from this thread in practice, but TBB is free to hand the work of an arena to another.
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    return std::make_unique<MpiRanks>(MPI_COMM_WORLD);
#else
    return nullptr;
#endif
}

std::vector<double> Ranks::gather(std::span<const double> own) const {
    std::vector<double> all(own.size() * size());
    std::copy(own.begin(), own.end(), &all[own.size() * rank()]);
    add_up(all);
    return all;
}

int available_threads(const Ranks& machine) {
    const std::vector<double> own = affinity_mask();
    const std::vector<double> all = machine.gather(own);
    double share = 1e-9;  // Keeps three thirds from being rounded down.
    for (std::size_t cpu = 0; cpu < own.size(); ++cpu) {
        double users = 0;
        for (std::size_t at = cpu; at < all.size(); at += own.size()) users += all[at];
        share += own[cpu] / std::max(users, 1.0);
    }
    // Slurm's grant is per rank. Any other limit below the affinity mask is for all of them.
    int granted = available_threads();
    if (granted < std::ranges::count(own, 1.0) && !first_variable({"SLURM_CPUS_PER_TASK"}))
        granted /= machine.size();
    return std::max(1, std::min(granted, static_cast<int>(share)));
}

}  // namespace genetide
