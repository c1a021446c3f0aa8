#include "job/evidence/evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "inference/ensemble/memory.hpp"
#include "job/evidence/reference.hpp"
#include "job/store/checkpoint.hpp"

namespace genetide {
namespace {

/// The paths of one length from one half of so many samples.
struct Walk {
    int samples = 0;
    int half = 0;
    int steps = 0;
    LogRatios ratios;

    void serialize(auto& archive) {
        archive("samples", samples, "half", half, "steps", steps, "of_reference", ratios.of_reference,
                "of_posterior", ratios.of_posterior);
    }
};

class EvidenceJob {
public:
    EvidenceJob(const Table& table, const JobSpec& spec, const JobControls& controls,
                TaskCheckpoint* checkpoint)
        : spec_(spec),
          controls_(controls),
          checkpoint_(checkpoint),
          ensemble_(table, spec, [this] { return is_late(sampling_share); }) {
        // The paths have kernels of their own.
        check_memory(ensemble_.parameters(), ensemble_.rows(), spec.runs, available_memory() / 2);
        if (checkpoint != nullptr) checkpoint->restore(*this);
    }

    void serialize(auto& archive) { archive("ensemble", ensemble_, "draws", draws_, "walks", walks_); }

    Evidence run() {
        const bool has_all = sample();
        save();
        if (result_.samples < fewest_evidence_samples || (!has_all && is_interrupted())) {
            result_.warnings.emplace_back(is_interrupted()
                                              ? "The runs were interrupted before they had their samples."
                                              : "The time ran out before the runs had samples. Go on with "
                                                "--resume, or give a longer --max-time.");
            return result_;
        }
        check_mixing();
        const LogRatios ratios = measure();
        save();
        result_.paths = static_cast<int>(joined(ratios.of_reference).size());
        result_.estimate = bridge(ratios);
        if (is_interrupted()) {
            result_.warnings.push_back(
                fmt::format("The estimate was interrupted after {} paths.", result_.paths));
        } else if (!result_.estimate || result_.estimate->overlap < 10) {
            result_.warnings.push_back(
                fmt::format("The posterior and its approximation {}. Raise --samples and any --max-time, or "
                            "narrow the topologies with --tree or --constraint.",
                            result_.estimate ? "hardly overlap, so the error may be larger than stated"
                                             : "were not seen to overlap, so there is no estimate"));
        }
        return result_;
    }

private:
    static constexpr double sampling_share = 0.7;

    [[nodiscard]] double seconds_allowed() const {
        return std::chrono::duration<double>(controls_.deadline - start_).count();
    }
    [[nodiscard]] bool is_interrupted() const {
        return controls_.is_interrupted && controls_.is_interrupted();
    }
    [[nodiscard]] bool is_late(double share) const {
        return seconds_since(start_) > share * seconds_allowed() || is_interrupted();
    }

    void save() const {
        if (checkpoint_ != nullptr) checkpoint_->save(*this);
    }

    void report(Progress progress) const {
        progress.seconds = seconds_since(start_);
        if (controls_.progress) controls_.progress(progress);
        if (checkpoint_ != nullptr && checkpoint_->is_due()) save();
    }

    /// Whether there was time for all samples.
    bool sample() {
        const int wanted = controls_.samples.value_or(std::clamp(ensemble_.least_samples(), 200, 500));
        const auto is_over = [this] { return is_late(sampling_share); };
        const auto count = [&] { return std::min(static_cast<int>(draws_.front().size()), wanted); };
        draws_.resize(spec_.runs);
        while (count() < wanted && !is_over()) {
            if (ensemble_.is_warm()) ensemble_.draw_until(wanted);
            ensemble_.advance(1, is_over);
            auto run = draws_.begin();
            for (auto& taken : ensemble_.take_draws(wanted))
                std::ranges::move(taken, std::back_inserter(*run++));
            Progress progress = progress_of(ensemble_, seconds_since(start_));
            progress.samples = count();
            report(progress);
        }
        result_.samples = count();
        return result_.samples == wanted;
    }

    void check_mixing() {
        const Parameters& parameters = ensemble_.parameters();
        ConvergenceMonitor monitor(ensemble_.columns().names(), spec_.runs,
                                   parameters.topologies().are_rooted(), parameters.topologies().are_one());
        for (int run = 0; run < spec_.runs; ++run) {
            for (const Draw& draw : std::span(draws_[run]).first(result_.samples)) {
                const GlobalValues values = parameters.values(draw.point);
                monitor.add(run, ensemble_.columns().row(values, draw.log_likelihood, runs()[run].pivot()),
                            values.state.tree);
            }
        }
        const Assessment assessment = monitor.assess();
        if (assessment.different_peaks) {
            result_.warnings.emplace_back(
                "The runs are on different peaks, so the evidence may be far off. Raise --search-effort.");
        }
        for (const ColumnDiagnostics& column : assessment.columns) {
            if (column.ess >= 30 && column.rhat < 1.1) continue;
            result_.warnings.push_back(
                fmt::format("The chains have not mixed: {} has an ESS of {:.0f} and an R-hat of {:.2f}. "
                            "Raise --samples and any --max-time.",
                            column.name, column.ess, column.rhat));
            break;
        }
    }

    [[nodiscard]] const std::vector<Run>& runs() const { return ensemble_.state().runs; }

    /// Per run, so many pairs of paths, from draws that are spread evenly over one half of its samples.
    LogRatios walk(const Reference& reference, const PathShape& shape, int half, int pairs) {
        std::erase_if(walks_, [&](const Walk& each) { return each.samples != result_.samples; });
        auto own = std::ranges::find_if(
            walks_, [&](const Walk& each) { return each.half == half && each.steps == shape.steps; });
        if (own == walks_.end())
            own = walks_.insert(
                own, {result_.samples, half, shape.steps, {Chains(spec_.runs), Chains(spec_.runs)}});
        LogRatios& ratios = own->ratios;
        const int held = result_.samples / 2;
        const double power = spec_.prior_only ? 0 : 1;
        // Runs that share a thread take turns, so that the deadline cuts them all alike.
        for (int first = 0; first < pairs && !is_late(0.95); first += 4) {
            const auto start = Clock::now();
            parallel_for(spec_.runs, [&](int run) {
                if (!densities_[run]) {
                    densities_[run] = std::make_unique<Density>(
                        ensemble_.parameters(), ensemble_.rows(),
                        DensityOptions{power, power, &Team::alone(), [this] { return is_late(0.95); }});
                    densities_[run]->use_bounds(tuned_run_->bounds());
                }
                auto& forth = ratios.of_reference[run];
                while (forth.size() < std::min(first + 4, pairs)) {
                    const std::int64_t place = half * held + std::ssize(forth) * held / pairs;
                    Random random(mix_bits(spec_.seed), place * spec_.runs + run);
                    try {
                        const double ratio = reference.from_reference(*densities_[run], shape, random);
                        ratios.of_posterior[run].push_back(
                            reference.from_posterior(*densities_[run], shape, draws_[run][place], random));
                        forth.push_back(ratio);
                    } catch (const Cancelled&) {
                        return;
                    }
                }
            });
            const double left = seconds_since(start) * std::max(pairs - first - 4, 0) / 4;
            const std::string phase =
                fmt::format("{} paths of {} steps", half == 0 ? "trying" : "measuring", shape.steps);
            report({phase, {}, 0, "", 0, half == 0 ? std::nullopt : std::optional(left)});
        }
        return ratios;
    }

    /// Longer paths close more of the gap between the two sides, and cost more.
    PathShape choose_shape(const Reference& reference) {
        const Moves moves = all_moves(ensemble_.parameters(), tuned_run_->jumps());
        const auto hamiltonian = std::ranges::find(moves, "Hamiltonian", &Move::name);
        if (hamiltonian == moves.end()) return {};
        const double step = std::min(tuned_run_->chain().steps()[hamiltonian - moves.begin()], 0.8);
        const int trials = std::min(result_.samples / 2, std::max(12 / spec_.runs, 1));
        PathShape best;
        double best_gap = HUGE_VAL;
        double seconds = 0;
        for (const int steps : {0, 8, 24, 72, 216}) {
            // The next trial takes three times as long, and the measurement should be four times that.
            if (best_gap < 3 + best.steps / 12.0 || seconds_since(start_) + 15 * seconds > seconds_allowed())
                break;
            const auto start = Clock::now();
            const PathShape shape{steps, step};
            const double gap = gap_between(walk(reference, shape, 0, trials));
            seconds = seconds_since(start);
            if (gap < 0.85 * best_gap) {
                best = shape;
                best_gap = gap;
            }
        }
        return best;
    }

    LogRatios measure() {
        const int held = result_.samples / 2;
        std::vector<Draw> first_halves;
        for (const auto& run : draws_)
            first_halves.insert(first_halves.end(), run.begin(), run.begin() + held);
        tuned_run_ =
            &*std::ranges::max_element(runs(), {}, [](const Run& run) { return run.search().best().value; });
        densities_.resize(spec_.runs);
        const Reference reference(ensemble_.parameters(), tuned_run_->curvature(), first_halves);
        const PathShape shape = choose_shape(reference);
        result_.path_steps = shape.steps;
        return walk(reference, shape, 1, held);
    }

    const JobSpec& spec_;
    const JobControls& controls_;
    TaskCheckpoint* checkpoint_;
    Clock::time_point start_ = Clock::now();
    Ensemble ensemble_;
    std::vector<std::vector<Draw>> draws_;
    std::vector<Walk> walks_;
    const Run* tuned_run_ = nullptr;  ///< Whose curvature, bounds and step size the paths use.
    std::vector<std::unique_ptr<Density>> densities_;
    Evidence result_;
};

}  // namespace

Evidence estimate_evidence(const Table& table, const JobSpec& spec, const JobControls& controls,
                           TaskCheckpoint* checkpoint) {
    return EvidenceJob(table, spec, controls, checkpoint).run();
}

}  // namespace genetide
