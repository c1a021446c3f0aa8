#include "inference/fit/refit.hpp"

#include <algorithm>
#include <atomic>

#include "core/lists.hpp"
#include "core/parallel.hpp"

namespace genetide {
namespace {

/// Runs and simulated tables take lower streams.
constexpr std::uint64_t replicate_streams = std::uint64_t{1} << 42U;
constexpr std::uint64_t search_streams = std::uint64_t{1} << 43U;

/// So many families tell models apart, and more would only take longer.
constexpr int most_families_in_folds = 4000;

/// Families are dealt out in the order of their rows' keys. So the folds are alike, and depend neither on a
/// seed nor on the order of the table.
std::vector<int> families_of_fold(const FamilyChoice& choice, const Table& table, bool is_inside) {
    const Rows rows(table);
    std::vector<int> order = consecutive(table.family_count());
    std::ranges::sort(order, {}, [&](int family) { return rows[rows.of_family()[family]].key; });
    const std::size_t dealt = std::min(table.family_count(), most_families_in_folds);
    std::vector<int> chosen;
    for (std::size_t i = 0; i < dealt; ++i) {
        if ((static_cast<int>(i) % choice.folds == choice.number) == is_inside)
            chosen.push_back(order[i * order.size() / dealt]);
    }
    return chosen;
}

}  // namespace

std::vector<int> resampled_families(std::size_t count, Random& random) {
    std::vector<int> families(count);
    for (int& family : families) family = random.below(count);
    return families;
}

Model Variation::applied_to(const Model& model) const {
    ModelSpec spec = model.spec;
    spec.family_rates = family_rates;
    spec.branch_rates = branch_rates;
    spec.root = root;
    return Model(std::move(spec), model.observation);
}

std::vector<int> FamilyChoice::fitted(const Table& table) const {
    if (kind == Kind::outside_fold) return families_of_fold(*this, table, false);
    if (Random random(seed, replicate_streams + number); kind == Kind::resampled)
        return resampled_families(table.families.size(), random);
    return numbers_where(table.family_count(),
                         [&](int family) { return kind == Kind::all || family != number; });
}

std::vector<int> FamilyChoice::held_out(const Table& table) const {
    return kind == Kind::outside_fold ? families_of_fold(*this, table, true) : std::vector<int>();
}

Refit::Refit(Variation variation, FamilyChoice families, std::optional<Tree> tree, bool fixes_tree)
    : stage_(Stage::search),
      variation_(std::move(variation)),
      families_(families),
      fixed_tree_(fixes_tree ? tree : std::nullopt),
      searches_(!fixes_tree),
      random_(families.seed, search_streams + families.number),
      search_(Random(random_()), std::move(tree), 0) {}

Refit::Refit(FamilyChoice families, Point peak, bool searches)
    : stage_(Stage::climb),
      families_(families),
      searches_(searches),
      random_(families.seed, search_streams + families.number),
      climb_(std::move(peak), {}, {}, {0}) {}

Refit Refit::with_all_families() const {
    Refit all({}, peak_.point, false);
    all.climb_.be_rough();
    all.variation_ = variation_;
    all.fixed_tree_ = fixed_tree_;
    return all;
}

double Refit::weight(const Problem& problem) const {
    const Model model = variation_ ? variation_->applied_to(problem.model) : problem.model;
    const bool is_half = families_.kind == FamilyChoice::Kind::outside_fold;
    return std::max(model.classes, 4) * (model.table.per_branch.empty() ? 1.0 : 3.0) * (is_half ? 0.6 : 1) *
           (searches_ ? 8 : 1);
}

// The whole table sets the scales, so that a point means the same with any of its families.
Parameters Refit::parameters(const Table& table, Problem problem) const {
    if (variation_) problem.model = variation_->applied_to(problem.model);
    if (fixed_tree_) {
        problem.tree = fixed_tree_;
        problem.constraint.reset();
    }
    return {problem, table.genome_count(), typical_genome_size(table)};
}

void Refit::finish(Peak peak) {
    peak_ = std::move(peak);
    stage_ = Stage::done;
    climb_ = {};
    search_ = {};
    settling_ = {};
}

void Refit::step(Density& density) {
    if (stage_ == Stage::climb) {
        climb_.step(density, random_);
        if (!climb_.is_done()) return;
        if (!searches_) return finish(climb_.peak());
        search_ = Search(Random(random_()), std::nullopt, 0);
        search_.start_from(climb_.peak().point.globals);
        stage_ = Stage::search;
    } else if (stage_ == Stage::settle) {
        settling_.step(density, random_);
        if (settling_.is_done()) finish(settling_.peak());
    } else if (!search_.is_done()) {
        search_.step(density);
    } else if (stage_ == Stage::cross) {
        finish(search_.best());
    } else if (variation_) {
        settling_ = Settling(density.parameters(), search_.best().point, true);
        stage_ = Stage::settle;
    } else {
        search_.consider(climb_.peak());
        stage_ = Stage::cross;
    }
}

void Refit::advance(const Table& table, const Problem& problem, const std::function<bool()>& should_pause,
                    const StopSignal& should_abort) {
    const Parameters space = parameters(table, problem);
    const Table fitted = select_families(table, families_.fitted(table));
    const Rows rows(fitted);
    Density density(space, rows, {.should_stop = should_abort});
    do {
        step(density);
    } while (!is_done() && !should_pause());
    const std::vector<int> held_out = families_.held_out(table);
    if (!is_done() || held_out.empty()) return;
    const Table others = select_families(table, held_out);
    const Rows other_rows(others);
    ExactKernel kernel(other_rows, space.model().observation, space.model().classes);
    kernel.stop_on(should_abort);
    kernel.accept(space.model(), space.values(peak_.point).state);
    scores_ = kernel.by_family();
}

Process Refit::process(const Table& table, const Problem& problem) const {
    const Parameters space = parameters(table, problem);
    return {space.model(), space.values(peak_.point).state};
}

Process fitted_process(Variation variation, const Table& table, const Problem& problem,
                       const StopSignal& stop) {
    Refit fit(std::move(variation), {}, problem.tree, true);
    fit.advance(
        table, problem, [] { return false; }, stop);
    return fit.process(table, problem);
}

// They are taken in their order, so that few are half done at a time.
void advance_refits(std::span<Refit> refits, const Table& table, const Problem& problem,
                    const std::function<bool()>& should_pause, const StopSignal& should_abort) {
    std::atomic<std::size_t> next = 0;
    parallel_for(refits.size(), [&](int /*unused*/) {
        Refit& refit = refits[next++];
        if (refit.is_done() || should_pause()) return;
        Refit before = refit;
        try {
            refit.advance(table, problem, should_pause, should_abort);
        } catch (const Cancelled&) {
            refit = std::move(before);
        }
    });
}

}  // namespace genetide
