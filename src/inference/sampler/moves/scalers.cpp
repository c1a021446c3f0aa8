// Random-walk moves. The chain's density is that of the coordinates, so a symmetric step in one of them,
// which scales its parameter, has no Hastings term.
#include <algorithm>
#include <cmath>
#include <utility>

#include "inference/sampler/move.hpp"

namespace genetide {
namespace {

void step_of_branch(Point& point, int part, const MoveContext& context) {
    const int node = context.random.below(point.tree.size() - 1);
    point.branch(node < point.tree.root ? node : node + 1)[part] += context.step * bactrian(context.random);
}

// Every log length moves by the same amount, which keeps volume among the log lengths. Among the coordinates
// the Jacobian is the product of (d ln length / dx before) / (the same after).
std::optional<Proposal> scale_lengths(Point& point, const Lengths& lengths, double factor) {
    Proposal proposal;
    for (int node = 0; node < point.tree.size(); ++node) {
        if (node == point.tree.root) continue;
        double& x = *point.branch(node);
        const double length = factor * lengths.length(x);
        const double before = std::exchange(x, lengths.coordinate(length));
        if (!(std::abs(lengths.length(x) / length - 1) < 1e-9))
            return std::nullopt;  // Outside the prior's range.
        proposal.log_ratio[0] += std::log(lengths.log_derivative(before) / lengths.log_derivative(x));
    }
    return proposal;
}

std::optional<Proposal> scale_tree(Point& point, const MoveContext& context) {
    return scale_lengths(point, context.parameters().lengths(),
                         std::exp(context.step * bactrian(context.random)));
}

// A class that the table hardly needs can take almost any share and speed. But the mean loss rate is the unit
// of length, so the others then keep their events only if the whole tree changes with it.
//
// One class's pieces of some sticks are scaled, which shifts their log ratios to the other pieces. The
// sticks' coordinates follow from those by a triangular map with a unit diagonal, so volume is kept. The
// lengths then undo the mean change of log loss, whose weights are the same on the way back.
std::optional<Proposal> scale_class(Point& point, const MoveContext& context) {
    const Parameters& parameters = context.parameters();
    const Globals& globals = parameters.globals();
    const Model& model = parameters.model();
    const auto classes = [&] { return model.evolution(parameters.values(point).state).classes; };
    const auto before = classes();
    const int chosen = context.random.below(model.classes);
    const double step = context.step * bactrian(context.random) * (0.2 + 2 * context.random.uniform());
    for (const auto& stick : globals.sticks()) {
        const double own = context.random.uniform() < 2.0 / 3 ? step : 0;
        double rest_before = 1;  // The pieces after the k-th, relative to the last.
        double rest = chosen + 1 == model.classes ? std::exp(own) : 1;
        for (int k = model.classes - 1; k-- > 0;) {
            const double piece_before = std::exp(point.globals[stick[k]]) * rest_before;
            const double piece = piece_before * std::exp(k == chosen ? own : 0);
            point.globals[stick[k]] = std::log(piece / rest);
            rest_before += piece_before;
            rest += piece;
        }
    }
    double change = 0;
    for (int k = 0; const FamilyClass& after : classes()) {
        change += (after.share + before[k].share) / 2 * std::log(after.rates.loss / before[k].rates.loss);
        ++k;
    }
    if (parameters.has_lengths()) return scale_lengths(point, parameters.lengths(), std::exp(-change));
    if (globals.variate(0).parameter == model.table.find("loss")) {
        // Shifts that do not depend on this coordinate keep volume too.
        point.globals[0] -= change;
    }
    return Proposal();
}

// The step is symmetric among the values, so among the coordinates the Hastings term is their Jacobian.
std::optional<Proposal> trade_between(Point& point, int first, int second, const MoveContext& context) {
    const Globals& globals = context.parameters().globals();
    const double sum =
        globals.value(first, point.globals[first]) + globals.value(second, point.globals[second]);
    const double share = context.random.uniform();
    const double before = globals.values(point.globals).prior.jacobian;
    for (const auto& [i, value] : {std::pair(first, share * sum), std::pair(second, (1 - share) * sum)}) {
        if (value <= globals.variate(i).prior.lower() || value >= globals.variate(i).prior.upper())
            return std::nullopt;
        point.globals[i] = globals.coordinate(i, value);
    }
    return Proposal{{before - globals.values(point.globals).prior.jacobian}};
}

void add_trade_move(const Globals& globals, Moves& moves) {
    std::vector<std::pair<int, int>> pairs;
    for (int second = 0; second < globals.size(); ++second) {
        for (int first = 0; first < second; ++first) {
            const int rivals = globals.variate(first).rivals;
            if (rivals != no_parameter && rivals == globals.variate(second).rivals)
                pairs.emplace_back(first, second);
        }
    }
    const auto propose = [pairs](Point& point, const MoveContext& context) {
        const auto [first, second] = pairs[context.random.below(pairs.size())];
        return trade_between(point, first, second, context);
    };
    if (!pairs.empty())
        moves.push_back({"trade between events", propose, 2.0 * static_cast<double>(pairs.size())});
}

}  // namespace

void add_scaler_moves(const Parameters& parameters, Moves& moves) {
    const double typical_error = 3 / std::sqrt(parameters.genes() + 9);
    const int globals = parameters.globals().without_spreads();
    // Many genes make the posterior nearly normal, and then Hamiltonian moves need no help.
    const double often = 1 / (1 + parameters.genes() / 100);
    for (int i = 0; i < globals; ++i) {
        const auto propose = [i](Point& point, const MoveContext& context) {
            point.globals[i] += context.step * bactrian(context.random);
            return Proposal();
        };
        moves.push_back({parameters.globals().variate(i).name, propose, often * std::min(0.5, 3.0 / globals),
                         typical_error});
    }
    for (int part = 0; part < parameters.per_branch(); ++part) {
        const int factor = part - parameters.first_factor();
        const auto propose = [part](Point& point, const MoveContext& context) {
            step_of_branch(point, part, context);
            return Proposal();
        };
        moves.push_back({std::string("branch ") + (factor < 0 ? "length" : parameters.factor(part).name),
                         propose, often / 2, factor < 0 ? typical_error / 3 : 0.5});
    }
    if (parameters.model().classes_have_own_rates)
        moves.push_back({"class scale", scale_class, 0.5 + 4 * often, 1});
    add_trade_move(parameters.globals(), moves);
    if (parameters.has_lengths()) moves.push_back({"tree scale", scale_tree, 0.3 * often, typical_error / 3});
}

}  // namespace genetide
