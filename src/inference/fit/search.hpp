// The search for the highest peak: plain climbs and annealed ones, each polished by wider regrafts. Each new
// peak is crossed with the best, region by region, since two peaks are often each right in other places.
// The rates can have several peaks too, as when a few huge families fit one class or another. So the search
// ends with restarts from the best peak, each with one parameter thrown far up or down. Classes at fixed
// latent points can share out the families in very many ways, so there each restart draws their loadings and
// shares anew.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "inference/fit/climb.hpp"
#include "inference/posterior/topologies.hpp"
#include "likelihood/rows.hpp"

namespace genetide {

/// From so many genomes on, a fresh climb ends too far below the best peak to have much to offer.
constexpr int many_genomes = 120;

/// A peak this far below the best holds no posterior probability worth sampling.
constexpr double negligible_depth = 12;

/// Whether two points agree in all that is not a branch's own, roughly.
bool have_like_rates(const Point& a, const Point& b);

/// Whether two peaks of one topology are different ones, by their heights.
bool are_apart(const Peak& a, const Peak& b);

class Search {
public:
    Search() = default;
    /// `first` is where the first climb starts; its polytomies are resolved. `effort` scales the search.
    /// Restarts are made where they cost little, and with `must_restart` at any cost.
    explicit Search(Random random, std::optional<Tree> first = std::nullopt, double effort = 1,
                    bool must_restart = false);

    /// The first climb starts from these, and not from typical ones.
    void start_from(std::vector<double> globals) { first_globals_ = std::move(globals); }
    void start_from(Point point) { first_point_ = std::move(point); }
    void step(Density& density);
    /// Takes up the work again, to cross the best with a peak that was found elsewhere.
    void consider(const Peak& other);

    [[nodiscard]] bool is_done() const { return stage_ == Stage::done; }
    /// The best point so far, also in the first climb. It has no nodes before the first step.
    [[nodiscard]] const Peak& best() const { return peaks_.empty() ? climb_.peak() : peaks_.front(); }
    /// The best first, then its rivals.
    [[nodiscard]] const std::vector<Peak>& peaks() const { return peaks_; }
    /// Whether a restart has led back to the best peak.
    [[nodiscard]] bool is_confirmed() const { return is_confirmed_; }
    /// In a few words that change with every step.
    [[nodiscard]] std::string activity() const;
    /// Of the work that the search for a topology may take. 0 if there is none, and until the next step once
    /// restored.
    [[nodiscard]] double share_done() const { return share_done_; }
    [[nodiscard]] double effort() const { return effort_; }

    void serialize(auto& archive) {
        archive("stage", stage_, "steps", steps_, "must_restart", must_restart_, "restarts", restarts_,
                "is_confirmed", is_confirmed_, "random", random_, "first", first_, "first_globals",
                first_globals_, "first_point", first_point_, "effort", effort_, "climb", climb_, "peaks",
                peaks_, "bounds", bounds_, "visits", visits_, "to_cross", to_cross_, "climbs", climbs_,
                "failures", failures_, "work", work_, "is_polishing", is_polishing_, "firm", firm_);
    }

private:
    enum class Stage : char { choose, climb, done, restart };

    void choose(Density& density);
    void start_afresh(Density& density);
    bool restart(const Density& density);
    bool restart_classes(const Density& density);
    bool restart_rates(const Density& density);
    void climb_near_best(const Density& density, Point start);
    bool cross(Density& density, const Peak& other);
    void record(const Topologies& topologies, const Peak& peak);
    [[nodiscard]] int affordable_sweeps(const Density& density) const;
    [[nodiscard]] double work_allowed(const Density& density) const;
    [[nodiscard]] bool may_polish(const Density& density) const;
    [[nodiscard]] bool may_go_on(const Density& density) const;

    Stage stage_ = Stage::choose;
    Random random_;
    Tree first_;
    std::vector<double> first_globals_;
    std::optional<Point> first_point_;
    double effort_ = 1;
    Climb climb_;
    std::vector<Peak> peaks_;
    std::vector<int> bounds_;  ///< The surrogate's, and
    Visits visits_;            ///< the record of regrafts, at the best peak.
    std::set<SplitKey> firm_;  ///< The splits that all peaks so far have had, however low.
    std::vector<Peak> to_cross_;
    int climbs_ = 0;
    int steps_ = 0;
    bool must_restart_ = false;
    int restarts_ = 0;  ///< Since one of them last found a higher peak.
    bool is_confirmed_ = false;
    int failures_ = 0;  ///< Climbs since the best last rose. Those that confirm it count twice.
    double work_ = 0;
    bool is_polishing_ = false;  ///< No further pass follows the present climb.
    double share_done_ = 0;
};

/// Resolves the polytomies of `outline` by neighbour joining on the shared genes of a random part of the
/// families, so that each stream gives another good tree. A genome that the outline lacks starts beside its
/// nearest. All lengths are positive.
Tree start_tree(const Rows& rows, const Tree& outline, bool rooted, Random& random);

}  // namespace genetide
