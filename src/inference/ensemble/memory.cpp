#include "inference/ensemble/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>

#include "core/text.hpp"
#include "likelihood/message_cache.hpp"
#include "likelihood/pruning_step.hpp"

namespace genetide {
namespace {

struct MemoryParts {
    double per_class = 0;  ///< The surrogate's messages.
    double patterns = 0;
    double curvature = 0;

    [[nodiscard]] double total(int classes) const { return per_class * classes + patterns + curvature; }
};

/// On real and simulated tables an inner node has about a quarter as many patterns as there are rows.
constexpr double distinct = 0.25;

/// The surrogate's messages per row.
double messages_for(double genomes) { return distinct * genomes + spare_buffers; }

MemoryParts memory_parts(const Parameters& parameters, const Rows& rows) {
    const double genomes = rows.genomes();
    MemoryParts parts;
    for (int row = 0; row < rows.size() && parameters.genes() > 0; ++row) {
        const double bound =
            std::min(6.0 + rows[row].largest / 2.0, static_cast<double>(largest_pruning_bound));
        parts.per_class += 10 * bound * messages_for(genomes);
        parts.patterns += (20 + 50 * distinct) * genomes;
    }
    parts.curvature = 30 * std::pow(2 * genomes * parameters.per_branch(), 2);
    return parts;
}

}  // namespace

double control_group_memory(const std::filesystem::path& root) {
    double bytes = std::numeric_limits<double>::infinity();
    std::ifstream groups(root / "proc/self/cgroup");
    // Each line is NUMBER:CONTROLLERS:PATH, and version 2 names no controllers.
    for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                                std::getline(groups, controllers, ':') &&
                                                std::getline(groups, path);) {
        const bool is_version_2 = controllers.empty();
        if (!is_version_2 && (',' + controllers + ',').find(",memory,") == std::string::npos) continue;
        // A scheduler sets its limit above the process's own group. In a container, the top is its own group.
        for (auto group = std::filesystem::path(path).relative_path();; group = group.parent_path()) {
            std::ifstream file(root / "sys/fs/cgroup" / controllers / group /
                               (is_version_2 ? "memory.max" : "memory.limit_in_bytes"));
            if (double limit = 0; file >> limit) bytes = std::min(bytes, limit);
            if (group.empty()) break;
        }
    }
    return bytes;
}

double available_memory(int processes) {
    double bytes = std::min(control_group_memory(), static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                                        static_cast<double>(sysconf(_SC_PAGE_SIZE)));
    bytes /= processes;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        rlimit limit{};
        if (getrlimit(resource, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
    return bytes;
}

void check_memory(const Parameters& parameters, const Rows& rows, int runs, double available, int ranks) {
    MemoryParts parts = memory_parts(parameters, rows);
    // The busiest rank's part of all the runs' caches. Rank 0 holds every run's curvature.
    const double busiest = ranks > runs ? 1 / std::floor(1.0 * ranks / runs) : std::ceil(1.0 * runs / ranks);
    parts.per_class *= busiest / runs;
    parts.patterns *= busiest / runs;
    const int classes = parameters.model().classes;
    const double table = 4.0 * rows.genomes() * static_cast<double>(rows.of_family().size());
    const double left = available - table;
    const double needed = runs * parts.total(classes);
    if (needed <= left) return;
    std::vector<std::string> fits;
    if (ranks == 1 && parts.total(classes) <= left)
        fits.push_back(fmt::format("--runs {}", std::floor(left / parts.total(classes))));
    if (runs * parts.total(1) <= left) fits.emplace_back("--family-rates same");
    const double share = (available - runs * parts.curvature) / (needed + table - runs * parts.curvature);
    const double families = std::floor(share * static_cast<double>(rows.of_family().size()));
    if (families >= 1) fits.push_back(fmt::format("about {} of the families", families));
    const double spare = runs * classes * parts.per_class * spare_buffers / messages_for(rows.genomes());
    const double genomes = std::floor((available - spare) / (needed + table - spare) * rows.genomes());
    if (genomes >= 3) fits.push_back(fmt::format("about {} of the genomes", genomes));
    if (fits.empty()) fits.emplace_back("a much smaller table");
    throw input_error(
        "this job needs about {:.2f} GiB of memory{} and has {:.2f}. What would fit: {}; or spread it over "
        "{} machines with mpirun",
        (needed + table) / 0x1p30, ranks > 1 ? " per rank" : "", available / 0x1p30, join(fits, "; "),
        ranks > 1 ? "more" : "several");
}

}  // namespace genetide
