#include "inference/trace/trace_writer.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <iterator>
#include <utility>

#include "genetide/error.hpp"
#include "inference/trace/sample_reader.hpp"

namespace genetide {
namespace {

std::filesystem::path started(const std::filesystem::path& path, const std::string& head) {
    replace_file(path, head);
    return path;
}

/// Two comments are always there, since RWTY skips that many lines.
std::string log_head(const TraceLayout& layout, int run) {
    std::string text;
    std::vector<std::string> lines = comment_lines(layout.comments);
    if (lines.empty()) lines.emplace_back("genetide " GENETIDE_VERSION);
    lines.push_back(fmt::format("run {}; every row is from after the warm-up, so the burn-in is 0", run + 1));
    for (const std::string& line : lines) text += "# " + line + '\n';
    return text + fmt::format("state\t{}\n", fmt::join(layout.columns, "\t"));
}

std::string trees_head(const TraceLayout& layout) {
    std::vector<std::string> comments = layout.comments;
    comments.push_back(fmt::format("{}{}", nexus_format_words, tree_trace_format));
    return nexus_head(comments, layout.genomes).append(nexus_end);
}

/// The shortest text that reads back to the same number, so that a resumed job and `summarize` judge
/// convergence exactly as the unbroken job does. Tracer takes a column without a point for integers.
std::string real_cell(double value) {
    std::string text = fmt::format("{}", value);
    if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
    return text;
}

std::filesystem::path surviving(const std::filesystem::path& path) {
    if (!std::filesystem::exists(path))
        throw InputError(path.string() + ": is missing, so the job cannot go on");
    return path;
}

void require_line_end(const GrowingFile& file, std::uint64_t end) {
    if (end > file.size() || file.read(end - 1, 1) != "\n") {
        throw InputError(file.path().string() +
                         ": was cut or changed after the checkpoint was written, so the job cannot go on");
    }
}

}  // namespace

GrowingFile::GrowingFile(std::filesystem::path path) : path_(std::move(path)), file_(path_, O_RDWR) {
    if (file_.descriptor() < 0) fail_to_write(path_);
    size_ = lseek(file_.descriptor(), 0, SEEK_END);
}

std::string GrowingFile::read(std::uint64_t offset, std::size_t count) const {
    std::string bytes(count, '\0');
    const ssize_t got = pread(file_.descriptor(), bytes.data(), count, static_cast<off_t>(offset));
    bytes.resize(std::max<ssize_t>(got, 0));
    return bytes;
}

void GrowingFile::write(std::uint64_t offset, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written =
            pwrite(file_.descriptor(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) fail_to_write(path_);
        bytes.remove_prefix(written);
        offset += written;
        size_ = std::max(size_, offset);
    }
}

void GrowingFile::cut(std::uint64_t size) {
    if (ftruncate(file_.descriptor(), static_cast<off_t>(size)) != 0) fail_to_write(path_);
    size_ = size;
}

TraceWriter::TraceWriter(const RunFolder& folder, int run, const TraceLayout& layout)
    : columns_(layout.columns),
      rooted_(layout.rooted),
      log_(started(folder.log(run), log_head(layout, run))),
      trees_(started(folder.trees(run), trees_head(layout))) {}

TraceWriter::TraceWriter(const RunFolder& folder, int run, const TraceLayout& layout, TracePosition position)
    : columns_(layout.columns),
      rooted_(layout.rooted),
      log_(surviving(folder.log(run))),
      trees_(surviving(folder.trees(run))) {
    require_line_end(log_, position.log);
    require_line_end(trees_, position.trees - nexus_end.size());
    if (TreeTraceReader(trees_.path(), static_cast<int>(layout.genomes.size())).format() == 1)
        polytomies_ = Polytomies::kept;
    cut_to(position);
}

void TraceWriter::append(std::int64_t state, std::span<const double> row, const Tree& tree,
                         std::span<const BranchValues> branch_values, const LatentValues& latent) {
    const auto notes = [&](int node, std::string& text) {
        if (!rooted_ || node == tree.root) return;
        for (const BranchValues& branch : branch_values) {
            if (&branch != branch_values.data()) text += ',';
            fmt::format_to(std::back_inserter(text), "{}={:.12g}", branch.name, branch.values[node]);
        }
    };
    const std::string log_text = log_line(state, row);
    std::string attributes = "lnP=" + real_cell(row.front());
    for (const auto& [name, value] : latent) attributes += fmt::format(",{}={}", name, value);
    const std::string tree_text = fmt::format(
        "tree STATE_{} [&{}] = {}\n{}", state, attributes,
        nexus_tree(rooted_ ? tree : hung_from_first_genome(tree), rooted_, notes, polytomies_), nexus_end);
    const TracePosition before = position();
    try {
        trees_.write(before.trees - nexus_end.size(), tree_text);
        log_.append(log_text);
    } catch (const std::runtime_error&) {
        cut_to(before);
        throw;
    }
}

void TraceWriter::sync() const {
    sync_to_disk(log_.path());
    sync_to_disk(trees_.path());
}

std::string TraceWriter::log_line(std::int64_t state, std::span<const double> row) const {
    if (row.size() != columns_.size()) throw std::logic_error("a log row does not match the header");
    std::string line = std::to_string(state);
    for (std::size_t i = 0; i < row.size(); ++i) {
        if (!std::isfinite(row[i])) {
            throw std::runtime_error(
                fmt::format("{}: {} is {} at state {}", log_.path().string(), columns_[i], row[i], state));
        }
        line += '\t' + real_cell(row[i]);
    }
    return line + '\n';
}

void TraceWriter::cut_to(TracePosition position) {
    log_.cut(position.log);
    trees_.cut(position.trees);
    trees_.write(position.trees - nexus_end.size(), nexus_end);
}

}  // namespace genetide
