#include "history/ancestry/family_rates.hpp"

#include <algorithm>

#include "core/lists.hpp"
#include "history/ancestry/family_posterior.hpp"

namespace genetide {
namespace {

void write_groups_by_value(TidyTable& out, const Categories& categories, std::span<const ClassMeans> families,
                           int groups) {
    std::vector<double> expected(categories.values.size() * groups);
    std::vector<int> assigned(expected.size());
    for (int family = 0; family < families.size(); ++family) {
        for (const int value : categories.values_of[family]) {
            for (int k = 0; k < groups; ++k)
                expected[value * groups + k] += families[family].probabilities[k];
            ++assigned[value * groups + families[family].most_probable()];
        }
    }
    for (int cell = 0; cell < expected.size(); ++cell) {
        const int value = cell / groups;
        out.text(categories.column).text(categories.values[value]).number(cell % groups + 1);
        out.number(assigned[cell]).decimal(expected[cell]).decimal(expected[cell] / categories.sizes[value]);
        out.end_row();
    }
}

}  // namespace

void ClassMeans::add(std::span<const double> posterior, std::span<const FamilyClass> of_classes,
                     const State& state, double weight) {
    probabilities.resize(posterior.size());
    for (int k = 0; k < posterior.size(); ++k) {
        const double share = weight * posterior[k];
        probabilities[k] += share;
        rates += of_classes[k].rates * share;
        const double common = rates_at(state.globals).loss;
        relative_rate += share * (common > 0 ? of_classes[k].rates.loss / common : 1);
    }
}

int ClassMeans::most_probable() const {
    return static_cast<int>(std::ranges::max_element(probabilities) - probabilities.begin());
}

std::vector<ClassMeans> family_class_means(const Model& model, std::span<const State> states,
                                           const Table& table, const StopSignal& stop) {
    FamilyPosteriors distinct(table, model, 0, table.family_count(), stop);
    std::vector<ClassMeans> of_rows(distinct.rows.size());
    for (const State& state : states) {
        const auto of_classes = model.evolution(state).classes;
        distinct.visit(state, 1e-6, [&](int row, int /*block*/, const FamilyPosterior& family) {
            of_rows[row].add(family.classes, of_classes, state, 1 / static_cast<double>(states.size()));
        });
    }
    return picked(of_rows, distinct.rows.of_family());
}

void write_family_rates(const std::filesystem::path& folder, const Model& model, const Table& table,
                        std::span<const ClassMeans> families, std::span<const Categories> categories) {
    const auto rates_path = folder / "family_rates.tsv";
    const auto groups_path = folder / "groups_by_annotation.tsv";
    std::filesystem::remove(groups_path);
    if (model.classes == 1) {
        std::filesystem::remove(rates_path);
        return;
    }
    std::vector<std::string> columns{"family", "duplication", "loss", "transfer", "group"};
    for (int k = 1; k <= model.classes; ++k) columns.push_back("p_group" + std::to_string(k));
    write_tidy_table(rates_path, columns, [&](TidyTable& out) {
        for (int family = 0; family < families.size(); ++family) {
            const ClassMeans& means = families[family];
            out.text(table.families[family]).number(means.rates.duplication).number(means.rates.loss);
            out.number(means.rates.transfer).number(means.most_probable() + 1);
            for (const double probability : means.probabilities) out.decimal(probability);
            out.end_row();
        }
    });
    if (categories.empty()) return;
    columns = {"annotation", "value", "group", "assigned", "expected", "share"};
    write_tidy_table(groups_path, columns, [&](TidyTable& out) {
        for (const Categories& by : categories) write_groups_by_value(out, by, families, model.classes);
    });
}

}  // namespace genetide
