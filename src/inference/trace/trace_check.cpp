#include "inference/trace/trace_writer.hpp"

#include <algorithm>
#include <cmath>
#include <ostream>

#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "inference/trace/nexus_text.hpp"
#include "inference/trace/sample_reader.hpp"

namespace genetide {
namespace {

bool is_sample_line(std::string_view line) {
    return line.starts_with("tree STATE_") || is_digits(line.substr(0, line.find('\t')));
}

/// What a job may leave behind its checkpoint: samples, the last of them cut short, or zeros after a crash.
bool may_be_cut(std::string_view line) {
    return is_sample_line(line) || nexus_end.starts_with(line) ||
           std::string_view("tree STATE_").starts_with(line) || line.find('\0') != std::string_view::npos;
}

/// `end` counts a line end as one byte. Returns whether the file has CRLF.
bool check_lines(const std::filesystem::path& path, std::uint64_t end, int samples) {
    std::ifstream in(path, std::ios::binary);
    if (!in) throw InputError(path.string() + ": is missing");
    bool has_crlf = false;
    std::uint64_t bytes = 0;
    std::uint64_t kept = 0;
    int found = 0;
    int number = 0;
    for (std::string line; std::getline(in, line);) {
        ++number;
        if (line.ends_with('\r')) {
            line.pop_back();
            has_crlf = true;
        }
        const bool is_kept = bytes < end;
        // Behind a wrong size, an innocent line of the header may seem to be out of place.
        if (!may_be_cut(line) && (found > 0 || (!is_kept && kept == end)))
            throw input_error("{}, line {}: {} is no sample", path.string(), number, in_quotes(line));
        bytes += line.size() + (in.eof() ? 0 : 1);
        if (!is_kept) continue;
        kept = bytes;
        found += is_sample_line(line) ? 1 : 0;
    }
    if (kept != end || found != samples) {
        throw input_error(
            "{}: was cut or changed after the checkpoint was written, when it had {} in {} bytes",
            path.string(), counted(samples, "sample"), end);
    }
    return has_crlf;
}

/// An edit may keep the size, but the two files repeat each other in part.
void check_values(const RunFolder& folder, int run, int samples, int genomes) {
    SampleReader reader(folder, run, genomes);
    const std::vector<std::string>& columns = reader.columns();
    const std::size_t length = std::ranges::find(columns, "treeLength") - columns.begin();
    const auto agree = [](double a, double b) { return std::abs(a - b) <= 1e-9 * (1 + std::abs(a)); };
    Sample sample;
    for (int i = 0; i < samples && reader.next(sample); ++i) {
        const std::vector<double>& row = sample.row;
        if (row.size() >= 3 && agree(row[0], row[1] + row[2]) &&
            (length == columns.size() || agree(row[length], sample.tree.total_length())))
            continue;
        throw input_error("{} or {}: the sample of state {} was changed, as its values disagree",
                          folder.log(run).string(), folder.trees(run).string(), sample.state);
    }
}

}  // namespace

void prepare_traces_to_resume(const RunFolder& folder, std::span<const TracePosition> positions, int samples,
                              int genomes) {
    std::vector<std::filesystem::path> with_crlf;
    try {
        for (int run = 0; run < positions.size(); ++run) {
            const auto [log, trees] = positions[run];
            if (check_lines(folder.log(run), log, samples)) with_crlf.push_back(folder.log(run));
            if (check_lines(folder.trees(run), trees - nexus_end.size(), samples))
                with_crlf.push_back(folder.trees(run));
            check_values(folder, run, samples, genomes);
        }
    } catch (const InputError& error) {
        throw InputError(
            std::string(error.what()) +
            ". The job cannot go on until the file is as the job left it; no sample was touched");
    }
    for (const std::filesystem::path& path : with_crlf) {
        replace_file(
            path,
            [&](std::ostream& out) {
                LineReader lines(path);
                for (std::string line; lines.next(line);) out << line << '\n';
            },
            Durability::on_disk);
    }
}

}  // namespace genetide
