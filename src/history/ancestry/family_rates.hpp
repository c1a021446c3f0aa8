// Each family's rate class or group, and its mean rates.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "core/parallel.hpp"
#include "history/ancestry/tidy_table.hpp"
#include "input/table.hpp"
#include "model/process/model.hpp"

namespace genetide {

/// Of one family, averaged over states.
struct ClassMeans {
    std::vector<double> probabilities;  ///< Per class or group.
    Rates rates{0, 0, 0};
    double relative_rate = 0;  ///< Its loss rate over the state's.

    /// `of_classes` are those of the state.
    void add(std::span<const double> posterior, std::span<const FamilyClass> of_classes, const State& state,
             double weight);
    [[nodiscard]] int most_probable() const;
};

/// Per family. One state will do, such as a maximum-likelihood fit.
std::vector<ClassMeans> family_class_means(const Model& model, std::span<const State> states,
                                           const Table& table, const StopSignal& stop = {});

/// Writes family_rates.tsv, and groups_by_annotation.tsv if there are categories (see categories_of). Without
/// variation among families it removes both.
void write_family_rates(const std::filesystem::path& folder, const Model& model, const Table& table,
                        std::span<const ClassMeans> families, std::span<const Categories> categories);

}  // namespace genetide
