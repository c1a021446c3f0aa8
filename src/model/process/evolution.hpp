// What the components of a model say together: the events of each class of families on each branch.
// The kernels' coefficients and the simulator are both made from this alone.
#pragma once

#include <array>
#include <vector>

namespace genetide {

/// The three rates, or factors on them.
struct Rates {
    double duplication = 1;  ///< Per gene.
    double loss = 1;         ///< Per gene.
    double transfer = 1;     ///< Per family.

    bool operator==(const Rates&) const = default;
    Rates operator*(const Rates& other) const {
        return {duplication * other.duplication, loss * other.loss, transfer * other.transfer};
    }
    Rates operator*(double factor) const { return {duplication * factor, loss * factor, transfer * factor}; }
    Rates& operator+=(const Rates& other) {
        return *this = {duplication + other.duplication, loss + other.loss, transfer + other.transfer};
    }
    [[nodiscard]] double sum() const { return duplication + loss + transfer; }
};

struct RateKind {
    const char* name;
    double Rates::*member;
};
constexpr std::array<RateKind, 3> rate_kinds{
    {{"duplication", &Rates::duplication}, {"loss", &Rates::loss}, {"transfer", &Rates::transfer}}};

struct FamilyClass {
    Rates rates;
    double share = 1;  ///< Of all families, or with Model::shares_are_of_table of those that pass the filter.
    /// The genes at the root are negative binomial, with this mean and with variance mean (1 + dispersion).
    /// Until the root's component has set them, both are relative to those of a typical family.
    double root_mean = 1;
    double root_dispersion = 1;
    double root_singles = 0;  ///< The mean of a Poisson number of further genes there.
};

/// At a whole-genome duplication each gene becomes 1 + Binomial(copies - 1, retention) genes.
struct Wgd {
    int node = 0;  ///< Below its branch.
    int copies = 2;
    double age = 0;  ///< Above that node.
    double retention = 0;
};

/// The same struct also holds the derivatives of a log-likelihood by the logarithms of its numbers.
struct Evolution {
    std::vector<FamilyClass> classes;
    std::vector<Rates> branch_factors;  ///< Node by node, class by class.
    std::vector<Wgd> wgds{};
    /// Per genome, the events by which its counts differ from its genes, as on one more branch. May be empty.
    std::vector<Rates> errors{};
    bool has_root_singles = false;
    /// Transfer adds a gene only to an empty family, and a root's mean is the odds that it has one.
    bool has_two_states = false;
    const char* fault = nullptr;  ///< Why the process has no meaning at these values, if so.

    Rates& factors(int node, int k) { return branch_factors[node * classes.size() + k]; }
    [[nodiscard]] const Rates& factors(int node, int k) const {
        return branch_factors[node * classes.size() + k];
    }
    /// The rates of a class on the branch above a node.
    [[nodiscard]] Rates rates(int node, int k) const { return classes[k].rates * factors(node, k); }
    /// The sum of a branch's factors over the classes.
    [[nodiscard]] Rates summed_factors(int node) const {
        Rates sum{0, 0, 0};
        for (int k = 0; k < classes.size(); ++k) sum += factors(node, k);
        return sum;
    }
};

}  // namespace genetide
