#include "job/store/checkpoint.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/archive.hpp"

namespace genetide {
namespace {

struct FirstFormatRun {
    bool is_searching = false;
    std::vector<Peak> peaks;
    Point latest;
};

/// A number stands as in memory, and a list after its length in 64 bits. This layout never changes.
class FirstFormatReader {
public:
    FirstFormatReader(std::string_view bytes, const StoredJob& job, const Parameters& parameters)
        : bytes_(bytes), parameters_(parameters), scale_(0.5 / std::sqrt(parameters.genes() + 25)) {
        const LengthPrior& prior = job.spec.problem.priors.branch_lengths;
        if (prior.compound) return;
        lowest_ = prior.distribution.lower();
        if (std::isfinite(prior.distribution.upper())) range_ = prior.distribution.upper() - lowest_;
    }

    [[nodiscard]] bool is_at_end() const { return bytes_.empty(); }

    void skip(std::size_t size) {
        archive::expect(size <= bytes_.size());
        bytes_.remove_prefix(size);
    }

    template <class Number>
    Number number() {
        Number value{};
        const char* start = bytes_.data();
        skip(sizeof value);
        std::memcpy(&value, start, sizeof value);
        return value;
    }

    template <class Read>
    void each(const Read& read) {
        for (auto left = number<std::uint64_t>(); left > 0; --left) read();
    }

    template <class Number>
    std::vector<Number> numbers() {
        std::vector<Number> values;
        each([&] { values.push_back(number<Number>()); });
        return values;
    }

    /// Lists whose elements have these sizes.
    void skip_lists(std::initializer_list<std::size_t> sizes) {
        for (const std::size_t size : sizes) each([&] { skip(size); });
    }

    void skip_matrix() {
        each([&] { skip_lists({8}); });
    }

    /// In today's coordinates, whose Jacobian is part of the value.
    Peak peak(bool has_value = true) {
        const Point old{tree(), numbers<double>(), numbers<double>()};
        Peak result{old, has_value ? number<double>() : 0};
        if (old.tree.size() == 0) return result;
        archive::expect(old.globals.size() == parameters_.globals().size() &&
                        old.branches.size() == old.tree.nodes.size() * parameters_.per_branch());
        if (!parameters_.has_lengths()) return result;
        State state = parameters_.values(old).state;
        const Selection all = parameters_.everything(old.tree);
        for (const int node : all.nodes) {
            const double x = *old.branch(node) / scale_;
            const double root = scale_ * softplus(x);
            const double squeezed = range_ > 0 ? root * root / range_ : 0;
            const double length = lowest_ + (range_ > 0 ? -range_ * std::expm1(-squeezed) : root * root);
            state.tree[node].length = length;
            result.value -= std::log(2 * root / (1 + std::exp(-x)) / length) - squeezed;
        }
        result.point = parameters_.point_at(state);
        result.point.globals = old.globals;
        for (const int node : all.nodes)
            result.value += std::log(parameters_.lengths().log_derivative(*result.point.branch(node)));
        return result;
    }

    FirstFormatRun run() {
        FirstFormatRun result;
        const auto note = [&](Peak found) {
            if (found.point.tree.size() > 0) result.latest = std::move(found.point);
        };
        result.is_searching = number<char>() == 0;
        skip(40);  // The random stream.

        skip(1 + 40);  // The search.
        tree();
        skip(8);
        climb();
        each([&] { result.peaks.push_back(peak()); });
        skip_lists({4, 8, 8});
        each([&] { peak(); });
        skip(4 + 4 + 8 + 1);

        note(climb());  // To the peak at which the curvature is measured.
        skip(4);
        skip_lists({4});
        note(peak(false));
        skip(4);
        skip_lists({4, 8, 8});

        each([&] {  // The jumps.
            each([&] { skip_lists({4, 4}); });
            each([&] {
                skip(8);
                skip_lists({8});
            });
            skip_lists({8});
        });
        skip_lists({8, 8, 8, 8});
        peak();
        skip(4);

        note(peak(false));  // The chain.
        skip(3 * 8 + 40);
        skip_lists({8, 8, 24});

        skip_lists({32});  // The pivot, the window, counters, and draws that no trace has yet.
        skip_matrix();
        skip(4 + 4 + 8 + 8);
        each([&] { peak(); });
        return result;
    }

private:
    Tree tree() {
        Tree result;
        each([&] {
            result.nodes.push_back({number<std::int32_t>(), numbers<std::int32_t>(), number<double>()});
        });
        result.leaf_count = number<std::int32_t>();
        result.root = number<std::int32_t>();
        return result;
    }

    Peak climb() {
        skip(1);
        Peak result = peak();
        skip_lists({4, 8, 8});
        skip(4 + 4);
        skip_matrix();
        skip_matrix();
        skip(4 + 8 + 8 + 4);
        skip_lists({8});
        return result;
    }

    std::string_view bytes_;
    const Parameters& parameters_;
    double scale_;  ///< Of the coordinates of lengths, which are squeezed into
    double lowest_ = 0;
    double range_ = 0;  ///< the range of their prior.
};

}  // namespace

Checkpoint upgrade_checkpoint(std::string_view body, const StoredJob& job, const Ensemble& fresh) {
    const Parameters& parameters = fresh.parameters();
    FirstFormatReader in(body, job, parameters);
    Checkpoint checkpoint{{}, fresh.state()};
    auto& [record, state] = checkpoint;
    record.fingerprint = in.number<std::uint64_t>();
    if (record.fingerprint != fingerprint(job)) return checkpoint;
    in.each([&] {
        checkpoint.record.positions.push_back({in.number<std::uint64_t>(), in.number<std::uint64_t>()});
    });
    for (int* count : {&record.samples, &record.next_check, &record.stuck_since})
        *count = in.number<std::int32_t>();
    record.seconds = in.number<double>();
    record.ending = static_cast<Ending>(in.number<std::int32_t>());

    std::vector<FirstFormatRun> runs;
    in.each([&] { runs.push_back(in.run()); });
    archive::expect(runs.size() == state.runs.size());
    if (runs.front().is_searching) return checkpoint;
    in.skip(4);
    in.each([&] { checkpoint.ensemble.own_peaks.push_back(in.peak()); });
    in.skip(4);
    in.skip_matrix();
    in.skip(8);
    state.thinning = in.number<std::int32_t>();
    archive::expect(in.is_at_end() && std::ranges::none_of(runs, [](const FirstFormatRun& run) {
                        return run.peaks.empty() || run.latest.tree.size() == 0;
                    }));

    // The groups' labels in the traces follow the highest peak.
    const auto highest =
        std::ranges::max_element(runs, {}, [](const FirstFormatRun& run) { return run.peaks.front().value; });
    auto pivot = parameters.values(highest->peaks.front().point).state.globals;
    parameters.model().relabel(pivot);
    for (int i = 0; i < runs.size(); ++i) {
        // New random streams, since the samples so far have used the seed's own.
        Run& run = state.runs[i] =
            Run({mix_bits(job.spec.seed + 1), static_cast<int>(i)},
                Search(Random(mix_bits(job.spec.seed + 1), 2 * i + 1), std::nullopt, 0));
        archive::read({{"search", {{"peaks", archive::write(runs[i].peaks)}}}, {"drawn", record.samples}},
                      run);
        run.leave_search(parameters, runs[i].latest, pivot, fresh.first_window());
    }
    return checkpoint;
}

}  // namespace genetide
