#include "inference/sampler/run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "genetide/error.hpp"

namespace genetide {
namespace {

constexpr int topology_probes = 6;
constexpr std::array<std::int64_t, 12> retuning_draws{-60, -15, 15,  40,  75,  120,
                                                      180, 260, 380, 550, 800, 1200};

}  // namespace

Run::Run(TreeSchedule schedule, Search search)
    : random_(schedule.seed, 2 * static_cast<std::uint64_t>(schedule.run)),
      search_(std::move(search)),
      tour_(schedule, search_.effort()) {}

bool Run::is_waiting() const {
    if (stage_ == Stage::search) return search_.is_done();
    if (stage_ == Stage::adapt) return iteration_ == iterations_;
    return stage_ == Stage::sample && drawn_ >= wanted_;
}

std::string Run::activity() const {
    if (stage_ == Stage::search) return "search, " + search_.activity();
    if (stage_ == Stage::settle) return fmt::format("settling on the peak, step {}", steps_);
    if (!side_search_.is_done()) return fmt::format("looking for side peaks, step {}", steps_);
    if (stage_ == Stage::sample) return fmt::format("{} last draws to discard", -drawn_);
    if (stage_ == Stage::measure) return fmt::format("measuring the peak, step {}", steps_);
    return fmt::format("tuning, iteration {} of {} in this round, step {}", iteration_, iterations_, steps_);
}

std::optional<double> Run::seconds_left() const {
    if (stage_ != Stage::adapt || iteration_ == 0) return std::nullopt;
    double seconds = 0;
    for (const MoveTally& tally : chain_.tallies()) seconds += tally.seconds;
    return seconds / iteration_ * (iterations_ - iteration_);
}

void Run::step(Density& density, const Columns& columns) {
    steps_ += stage_ == Stage::search || stage_ == Stage::sample ? 0 : 1;
    switch (stage_) {
        case Stage::search:
            return search_.step(density);
        case Stage::settle:
            return settle(density);
        case Stage::measure:
            return measure(density);
        case Stage::adapt:
            return adapt_step(density, columns);
        case Stage::sample:
            if (visit_tree(density)) return;
            // The exact kernel costs as much as a few gradients, and seldom rejects.
            const int sweeps = std::min(iterations_ - iteration_, 4);
            iterate(density, Chain::Adapt::no, sweeps);
            if ((iteration_ += sweeps) < iterations_) return;
            iteration_ = 0;
            if (++drawn_ > 0) {
                draws_.push_back({chain_.point(), chain_.log_likelihood()});
            } else {
                record(density.parameters(), columns);
            }
            if (is_retuning(density) && std::ranges::binary_search(retuning_draws, drawn_)) retune(density);
    }
}

// Where rates have spreads, a warm-up sees too little of the posterior to tune for all of it. So the tuning
// is renewed a few times while samples are taken, increasingly rarely (Chimisov, Łatuszyński and Roberts
// 2018). Each stretch between two renewals keeps the posterior, and after the last the chain is an ordinary
// one.
bool Run::is_retuning(const Density& density) const {
    const Parameters& parameters = density.parameters();
    return stage_ == Stage::sample && drawn_ <= retuning_draws.back() && density.uses_data() &&
           parameters.globals().size() > parameters.globals().without_spreads() &&
           parameters.topologies().sample() == nullptr;
}

void Run::retune(Density& density) {
    const Parameters& parameters = density.parameters();
    chain_.retune(all_moves(parameters, jumps_));
    // A chain finds side peaks that the warm-up has missed, but without a jump it seldom leaves them.
    if (parameters.model().has_side_peaks && parameters.topologies().are_one()) {
        const Point& peak = mass_.curvature.peak();
        SidePeakSearch search(peak, 0);
        if (const auto side =
                search.climb_from(chain_.point(), density, mass_.metric(parameters, peak.tree, peak.globals)))
            jumps_.link(parameters, search.peak(), *side);
    }
    if (refinement_.is_ready(parameters))
        mass_ = MassMatrix(std::exchange(refinement_, {}).refined(parameters, mass_.curvature));
}

void Run::leave_search(const Parameters& parameters, const Point& start, std::vector<double> pivot,
                       int iterations) {
    const auto& peaks = search_.peaks();
    // Other layouts of latent classes differ in shape too, so that no jump to them would be of use.
    for (std::size_t rival = 1; rival < peaks.size(); ++rival) {
        if (!parameters.model().has_latent_classes ||
            have_like_rates(peaks.front().point, peaks[rival].point))
            jumps_.link(parameters, peaks.front(), peaks[rival]);
    }
    stage_ = Stage::settle;
    settling_ = Settling(parameters, start);
    pivot_ = std::move(pivot);
    iterations_ = iterations;
}

void Run::start_like(const Run& other) {
    bounds_ = other.bounds_;
    most_cost_ = other.most_cost_;
    usual_error_ = other.usual_error_;
    mass_ = MassMatrix(other.mass_.curvature);
    pivot_ = other.pivot_;
    chain_ = other.chain_;
    chain_.reseed(Random(random_()));
}

void Run::settle(Density& density) {
    settling_.step(density, random_);
    if (!settling_.is_done()) return;
    Point point = settling_.peak().point;
    if (settling_.peak().value == log_zero) {
        throw InputError(
            "the table is impossible under this model and tree, as when genomes that differ are joined by "
            "branches of length 0");
    }
    density.widen_bounds(bounds_, point);
    most_cost_ = std::max(3 * density.surrogate_cost(), 1e7);
    mass_ = MassMatrix(Curvature(density.parameters(), std::move(point)));
    settling_ = {};
    stage_ = Stage::measure;
}

void Run::measure(Density& density) {
    density.use_bounds(bounds_);
    density.unfocus();
    const Parameters& parameters = density.parameters();
    const Point& peak = mass_.curvature.peak();
    if (side_search_.is_done()) {
        if (!mass_.curvature.measure(density, 16)) return;
        // In a large tree each restart finds more, and costs more.
        const double restarts = std::clamp(3000.0 / static_cast<double>(peak.branches.size() + 1), 3.0, 8.0);
        if (parameters.model().has_side_peaks && density.uses_data())
            side_search_ = {peak, static_cast<int>(std::round(restarts * search_.effort()))};
    } else if (const auto side =
                   side_search_.step(density, mass_.metric(parameters, peak.tree, peak.globals), random_)) {
        jumps_.link(parameters, side_search_.peak(), *side);
    }
    if (!side_search_.is_done()) return;
    side_search_ = {};
    chain_ = Chain(all_moves(parameters, jumps_), Random(random_()));
    use_bounds(density);
    chain_.place(density, peak);
    usual_error_ = chain_.error();
    adapt(jumps_, iterations_);
}

void Run::adapt(const JumpTable& jumps, int iterations) {
    stage_ = Stage::adapt;
    jumps_ = jumps;
    iteration_ = 0;
    iterations_ = iterations;
    window_.clear();
    surveys_left_ = 2 * chain_.point().tree.size();
    chain_.restart_adaptation(20);
}

void Run::iterate(Density& density, Chain::Adapt adapt, int sweeps) {
    use_bounds(density);
    const bool is_touring = stage_ == Stage::sample && density.parameters().topologies().sample() != nullptr;
    const Tuning tuning{is_touring ? tour_.mass(density.parameters(), mass_) : mass_, jumps_,
                        stage_ == Stage::adapt || is_retuning(density) ? &refinement_ : nullptr};
    chain_.iterate(density, all_moves(density.parameters(), jumps_), tuning, adapt, sweeps);
}

/// Where the chain has come to splits whose neighbours the jump table does not know, it looks there. False if
/// there was nothing to do.
bool Run::survey(Density& density) {
    const Parameters& parameters = density.parameters();
    if (surveys_left_ <= 0 || !density.uses_data()) return false;
    use_bounds(density);
    density.unfocus();
    if (surveyed_.point.tree.size() > 0) {
        if (!jumps_.survey(density, surveyed_, random_)) surveyed_ = {};
        --surveys_left_;
        return true;
    }
    if (jumps_.has_surveyed(parameters.topologies(), chain_.point().tree)) return false;
    // From the peak's coordinates most branches are right already.
    Point point = chain_.point();
    const Selection all = parameters.everything(point.tree);
    point.globals = mass_.curvature.peak().globals;
    mass_.curvature.copy_from_peak(parameters, point, all.nodes);
    const double value = Optimiser().climb(density, point, all, {40, 0.1}).value;
    surveyed_ = {std::move(point), value};
    surveys_left_ -= 4;
    return true;
}

void Run::adapt_step(Density& density, const Columns& columns) {
    if (iteration_ == 0 && refinement_.is_ready(density.parameters())) {
        mass_ = MassMatrix(std::exchange(refinement_, {}).refined(density.parameters(), mass_.curvature));
        chain_.restart_adaptation(1);
        return;
    }
    if (iteration_ % 3 == 0 && survey(density)) return;
    iterate(density, Chain::Adapt::yes);
    record(density.parameters(), columns);
    ++iteration_;
    raise_bounds_if_short(density);
}

// Where the surrogate is too low the chain sticks, so that is the place to raise its bounds. But one branch
// with much duplication can call for ten times the cost, which is more than sticking there costs.
void Run::raise_bounds_if_short(Density& density) {
    if (chain_.error() < usual_error_ + 1 || density.surrogate_cost() > most_cost_) return;
    density.widen_bounds(bounds_, chain_.point());
    use_bounds(density);
    chain_.place(density, chain_.point());
    usual_error_ = chain_.error();
}

bool Run::visit_tree(Density& density) {
    if (density.parameters().topologies().sample() == nullptr) return false;
    if (!tour_.has_arrived(drawn_)) {
        use_bounds(density);
        chain_.place(density, tour_.move_on(density, mass_, chain_.point(), drawn_, iterations_));

        return true;
    }
    if (tour_.is_warm()) return false;
    const Point before = chain_.point();
    const auto trajectories = chain_.tallies().front().acceptances;
    iterate(density, Chain::Adapt::yes);
    const bool was_proposed = chain_.tallies().front().acceptances > trajectories;
    tour_.count_iteration(was_proposed && chain_.point() != before);
    if (was_proposed && chain_.point() == before) raise_bounds_if_short(density);
    return true;
}

void Run::record(const Parameters& parameters, const Columns& columns) {
    auto row = columns.row(parameters.values(chain_.point()), chain_.log_likelihood(), pivot_);
    const auto keys = parameters.topologies().keys(chain_.point().tree);
    for (unsigned probe = 0; probe < topology_probes; ++probe) {
        row.push_back(static_cast<double>(std::count_if(
            keys.begin(), keys.end(), [&](SplitKey key) { return (mix_bits(key) >> probe & 1U) != 0; })));
    }
    window_.resize(row.size());
    for (std::size_t column = 0; column < row.size(); ++column) window_[column].push_back(row[column]);
}

void Run::start_sampling(const JumpTable& jumps, int thinning, int discarded) {
    adapt(jumps, thinning);
    drawn_ -= discarded;
    stage_ = Stage::sample;
    refinement_ = {};
    surveyed_ = {};
}

std::vector<Draw> Run::take_draws(std::size_t count) {
    const auto end = draws_.begin() + static_cast<std::ptrdiff_t>(count);
    std::vector<Draw> taken(std::make_move_iterator(draws_.begin()), std::make_move_iterator(end));
    draws_.erase(draws_.begin(), end);
    return taken;
}

}  // namespace genetide
