// Shows that the time and memory of reading gene lists grow linearly with the table.
// Usage: reading_benchmark [FOLDER]    The largest table, of 300 MB, is written to FOLDER (default: the
// temporary one).
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "core/random.hpp"
#include "input/table_file.hpp"

namespace {

/// OrthoFinder's lists, with a core of 1% of the families and about 6000 genes in each genome.
void write_gene_lists(const std::string& path, int genomes, int families) {
    genetide::Random random(1);
    std::ofstream out(path);
    out << "Orthogroup";
    for (int genome = 0; genome < genomes; ++genome) out << "\tgenome" << genome;
    for (int family = 0; family < families; ++family) {
        std::string line = fmt::format("\nOG{:07}", family);
        for (int genome = 0; genome < genomes; ++genome) {
            line += '\t';
            if (family % 100 != 0 && random() % 64 != 0) continue;
            line += fmt::format("g{:04}_{:06}a", genome, family);
            if (random() % 5 == 0) line += fmt::format(", g{:04}_{:06}b", genome, family);
        }
        out << line;
    }
    if (!out.flush()) throw std::runtime_error("cannot write " + path);
}

/// In a process of its own, so that the peak memory is that of this table.
rusage cost_of_reading(const std::string& path) {
    const pid_t child = fork();
    if (child == 0) std::_Exit(genetide::read_table(path).table.counts.empty() ? 1 : 0);
    int status = 1;
    rusage usage{};
    if (child < 0 || wait4(child, &status, 0, &usage) != child || status != 0)
        throw std::runtime_error("cannot read " + path);
    return usage;
}

double seconds_of(const timeval& time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
}

void measure(const std::filesystem::path& folder) {
    const std::string path = folder / fmt::format("gene-lists-{}.tsv", getpid());
    std::cout << "genomes\tfamilies\tfile_MB\tcpu_seconds\tpeak_MB\tns_per_cell\tbytes_per_cell\n";
    for (const auto& [genomes, families] :
         {std::pair(250, 50'000), {1000, 12'500}, {1000, 50'000}, {250, 200'000}, {1000, 200'000}}) {
        write_gene_lists(path, genomes, families);
        const rusage usage = cost_of_reading(path);
        const double seconds = seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime);
        const double bytes = 1024.0 * static_cast<double>(usage.ru_maxrss);
        const double cells = 1.0 * genomes * families;
        std::cout << fmt::format("{}\t{}\t{}\t{:.2f}\t{:.0f}\t{:.1f}\t{:.1f}\n", genomes, families,
                                 std::filesystem::file_size(path) / 1'000'000, seconds, bytes / 1e6,
                                 1e9 * seconds / cells, bytes / cells)
                  << std::flush;
    }
    std::filesystem::remove(path);
}

}  // namespace

int main(int argc, char** argv) {
    try {
        measure(argc > 1 ? argv[1] : std::filesystem::temp_directory_path());
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
